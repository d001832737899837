import type { Finding } from './finding.js';
import type { Problem } from './run.js';

/** What the work tells whoever shows its progress. */
export type ProgressEvent =
  | { type: 'notice'; text: string }
  | { type: 'phase'; phase: string; suspectsLeft?: number; secondsLeft?: number }
  | { type: 'probe'; number: number; tests: number; seconds: number; outcome: string; resumed: boolean }
  /** A cause has been confirmed, long before the report may be due. */
  | { type: 'cause'; finding: Finding }
  | { type: 'command'; line: string }
  | ({ type: 'problem' } & Problem);

export interface Progress {
  show(event: ProgressEvent): void;
  /** The runner's own output. A promise asks the runner to wait until it has been shown. */
  output?(text: string): Promise<void> | undefined;
}

/** Tells of an error that is not worth stopping for. */
export function showProblem(progress: Progress, during: string, error: unknown): void {
  progress.show({ type: 'problem', during, message: error instanceof Error ? error.message : String(error) });
}
