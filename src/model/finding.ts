// What the workflows find. Paths are as the user sees them; report/build-report.ts makes the report from this.

import type { SuiteError } from '../protocol/events.cjs';
import type { GroupHook, HookDefinition } from '../protocol/job.cjs';
import type { FailingOrder } from './failing-order.js';
import type { Fix, Patch } from './fix.js';
import type { Leak } from './leak.js';
import type { Note } from './note.js';
import type { Suspect } from './suspect.js';

export type Verdict = 'polluted' | 'brittle' | 'fails-alone' | 'flaky' | 'race' | 'not-reproduced' | 'inconclusive';

export interface TestPlace {
  file: string;
  name: string[];
  nth?: number;
  line?: number;
  project?: string;
}

export interface CulpritHook {
  kind: GroupHook['kind'];
  group: string[];
  line?: number;
  definition?: Omit<HookDefinition, 'once'>;
}

export type Victim = TestPlace & { kind?: SuiteError['kind'] };
export type Culprit = TestPlace & { kind: Suspect['kind']; hooks?: CulpritHook[] };
export type Evidence = Record<'withCulprits' | 'alone', { runs: number; failed: number }>;

/** A command that has been run, and has failed. `native`: it needs only the runner. */
export interface VerifiedCommand {
  command: string;
  native: boolean;
  /** Its tests remove or overwrite these files, so it runs them in a copy. */
  endangered?: string[];
  /** The user's variables that it needs, and therefore sets. */
  variables?: string[];
  /** What failed in it, by `failureKey`. */
  messages?: Map<string, string>;
  /** See `RunRecord`. */
  placesPrinted?: string[];
}

export interface Finding {
  verdict: Verdict;
  victim: Victim;
  failure: string;
  /** The line of the victim at which the printed command fails. */
  failedAt?: { file: string; line: number; source: string };
  causeId?: string;
  culprits: Culprit[];
  bystanders?: Culprit[];
  otherCulprits?: Culprit[][];
  evidence: Evidence;
  sharedWith?: number;
  leaks: Leak[];
  /** The tests that pass with the proven leaks, and fail once those are undone. */
  reliedOnBy?: TestPlace[];
  fix?: Fix;
  notes: Note[];
  failureAlone?: string;
  reproduce?: VerifiedCommand;
  rate?: number;
  race?: { files: string[] };
  smallest?: { suspects: number; command?: string };
  suspects?: number;
  order?: number;
  failingOrder?: FailingOrder;
  otherFailingOrders?: FailingOrder[];
}

/** A cause that an earlier report has. */
export interface KnownCause {
  verdict: Verdict;
  victim: Victim;
  culprits: Culprit[];
}

/** Without the line and `nth`, which move whenever the file is edited, and of which older reports lack the second. */
export function victimKey({ kind, project, file, name }: Victim | Omit<Culprit, 'hooks'>): string {
  return JSON.stringify([kind ?? 'test', project ?? '', file, name]);
}

export const culpritsKey = (culprits: Omit<Culprit, 'hooks'>[]): string => culprits.map(victimKey).sort().join();

export interface HuntProgress {
  tests: number;
  orders: number;
  planned: number;
  pairs: number;
  shards: number[];
  of: number;
  suite: string;
  changed?: string[];
}

/** What `mtbisect verify` saw of one finding. */
export interface Check {
  victim: Victim;
  /**
   * - `still-fails`: with the tests of its finding; or in its order, if it has none or they did not run.
   * - `fails-in-order`: it passes with those, but not in a whole order.
   */
  status: 'gone' | 'still-fails' | 'fails-in-order' | 'did-not-run';
  failure?: string;
  /** The victim has run, but this culprit has not. */
  missing?: Culprit;
}

/** A workflow fills this as it goes, so that an interruption leaves what is known so far. */
export interface Results {
  seed?: number;
  findings: Finding[];
  notes: Note[];
  suite?: { tests: number; failed: number; commandFailed?: boolean };
  patch?: Patch;
  hunt?: HuntProgress;
  checks?: Check[];
  newFailures?: Pick<Finding, 'victim' | 'failure'>[];
}

export function isOrderDependent({ verdict }: { verdict: Verdict }): boolean {
  return verdict === 'polluted' || verdict === 'brittle';
}
