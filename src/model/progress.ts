// What the work tells whoever shows its progress. cli/progress-words.ts has the words.
import type { Finding } from './finding.js';
import type { Note } from './note.js';
import type { Problem } from './run.js';
import type { Likeness, UnclearReason } from './victim-result.js';

export type HuntOrder =
  | { kind: 'reversed' | 'declared' | 'changed-files-first' | 'state-changers-first' | 'new-neighbours' }
  | { kind: 'one-file'; file: string };

/** What the coming probes are for. */
export type Phase =
  | { code: 'starting' | 'copying' | 'suite' | 'own-file' | 'suite-in-place' | 'ci-order' | 'other-file-order' }
  | { code: 'suite-again'; run: number; of: number }
  | {
      code:
        | 'victim-alone'
        | 'seeking-pass'
        | 'without-agent'
        | 'explaining'
        | 'without-culprits'
        | 'other-writers'
        | 'relying'
        | 'trying-patch'
        | 'checking-patch';
    }
  | { code: 'searching' | 'confirming' | 'measuring'; suspectsLeft: number; secondsLeft?: number }
  | { code: 'sharing'; victims: number }
  | { code: 'default-order' | 'failing-tests-alone' | 'polluter-before-each' }
  | { code: 'hunt-order'; order: HuntOrder }
  | { code: 'whole-order' | 'each-finding' };

export type Notice =
  | { code: 'waiting-for-other-run' | 'starting-again-cold' }
  | { code: 'preparing'; line: string; scripts: string[] }
  | { code: 'server-restored'; title: string; onlyAtEnd: boolean; isLastAnnounced: boolean }
  | { code: 'diagnosing'; name: string[]; file: string; number: number; of: number }
  | { code: 'note'; note: Note };

/** What a probe has shown, in short. */
export type ProbeSummary =
  | { of: 'tests' | 'other-order'; failed: number }
  | { of: 'command'; failed: boolean }
  | { of: 'victim'; likeness: Likeness; reason?: UnclearReason; task?: string }
  | { of: 'victims'; failed: number; count: number; task?: string };

/** An error of the driver's that is not worth stopping for. */
export type Setback = 'journal-unwritable' | 'warm-did-not-start' | 'look-failed' | 'fix-failed';

export type ProgressEvent =
  | ({ type: 'notice' } & Notice)
  | ({ type: 'phase' } & Phase)
  | { type: 'probe'; number: number; tests: number; seconds: number; summary: ProbeSummary; resumed: boolean }
  /** A cause has been confirmed, long before the report may be due. */
  | { type: 'cause'; finding: Finding }
  | { type: 'command'; line: string }
  | { type: 'setback'; code: Setback; error?: unknown }
  | ({ type: 'agent-problem' } & Problem);

export interface Progress {
  show(event: ProgressEvent): void;
  /** The runner's own output. A promise asks the runner to wait until it has been shown. */
  output?(text: string): Promise<void> | undefined;
}
