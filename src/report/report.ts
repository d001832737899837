// The report, as `--json` prints it. schema/report.schema.json describes the same shape.

export const REPORT_VERSION = 1;

export type Verdict = 'polluted' | 'brittle' | 'fails-alone' | 'flaky' | 'race' | 'not-reproduced' | 'inconclusive';

/** Paths are relative to the folder in which mtbisect was started, with `/`. */
export interface Place {
  file: string;
  line?: number;
}

export interface TestPlace extends Place {
  /** The path of titles. Empty for a file; for a hook, those of its group. */
  name: string[];
  project?: string;
}

export interface Victim extends TestPlace {
  /** Left out for a test. */
  kind?: 'load' | 'hook' | 'unhandled';
}

export interface Culprit extends TestPlace {
  kind: 'test' | 'load' | 'hook';
}

export interface RunCount {
  runs: number;
  failed: number;
}

export interface Evidence {
  withCulprits: RunCount;
  alone: RunCount;
}

export interface Leak {
  state: string;
  before: string;
  after: string;
  /** Undoing this one change, just before the victim, turned its outcome around. */
  proven: boolean;
  writtenAt?: Place;
  hint?: string;
}

export interface Finding {
  verdict: Verdict;
  victim: Victim;
  failure: string;
  /** In the order of execution. Empty unless the verdict is `polluted` or `brittle`. */
  culprits: Culprit[];
  evidence: Evidence;
  leaks: Leak[];
  /** This command has been run through a shell, and has failed in the same way. */
  reproduce?: { command: string; native: boolean };
  /** For `flaky`: the share of its runs alone that failed. */
  rate?: number;
  /** For `race`: the files whose tests have to overlap, where that could be shown. */
  race?: { files: string[] };
  /** For `inconclusive`: the shortest order so far in which the victim failed. Nobody in it is accused. */
  smallest?: { suspects: number; command?: string };
  /** How many suspects the search started from. */
  suspects?: number;
  /** What to know, and what to do next. */
  notes: string[];
}

export interface Report {
  version: typeof REPORT_VERSION;
  runner: { name: string; version: string };
  seed: number | null;
  findings: Finding[];
  cost: { probes: number; testsRun: number; seconds: number };
  /** The first run: how many tests ran, and how many failures there were. */
  suite?: { tests: number; failed: number };
  /** Why the work ended early, if it did. */
  stopped?: 'interrupted' | 'budget';
  notes: string[];
  /** The versions of mtbisect and Node, and the project's commit. */
  context?: { mtbisect: string; node: string; commit?: string };
}

export function isOrderDependent({ verdict }: Finding): boolean {
  return verdict === 'polluted' || verdict === 'brittle';
}
