/** What the work tells whoever shows its progress. */
export type ProgressEvent =
  | { type: 'notice'; text: string }
  | { type: 'phase'; phase: string; suspectsLeft?: number; secondsLeft?: number }
  | { type: 'probe'; number: number; tests: number; seconds: number; outcome: string; resumed: boolean }
  | { type: 'command'; line: string };

export interface Progress {
  show(event: ProgressEvent): void;
  /** The runner's own output. A promise asks the runner to wait until it has been shown. */
  output?(text: string): Promise<void> | undefined;
}
