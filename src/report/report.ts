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
  /** In a hunt: the number of the order that exposed it, where 0 is the default order. */
  order?: number;
  /** In a hunt: the baseline has this victim too. */
  known?: boolean;
  /** What to know, and what to do next. */
  notes: string[];
}

/** How much a hunt covered. */
export interface HuntSummary {
  tests: number;
  /** How many orders were run, of how many. */
  orders: number;
  planned: number;
  /** The share of ordered pairs of tests in which the first has run before the second. Merged: the best shard's. */
  pairs: number;
  /** Which shards this report holds, of how many. */
  shards: number[];
  of: number;
  /** The same for hunts on the same tests. */
  suite: string;
}

export interface Report {
  version: typeof REPORT_VERSION;
  runner: { name: string; version: string };
  seed: number | null;
  findings: Finding[];
  cost: { probes: number; testsRun: number; seconds: number };
  /** The first run: how many tests ran, and how many failures there were. */
  suite?: { tests: number; failed: number };
  hunt?: HuntSummary;
  /** Why the work ended early, if it did. */
  stopped?: 'interrupted' | 'budget';
  notes: string[];
  /** The versions of mtbisect and Node, and the project's commit. */
  context?: { mtbisect: string; node: string; commit?: string };
}

export function isOrderDependent({ verdict }: Finding): boolean {
  return verdict === 'polluted' || verdict === 'brittle';
}
