import type { Restoration } from '../model/restoration.js';
import type { SuiteRun } from '../model/run.js';
import type { RunHistory } from '../model/run-history.js';
import { type Suspect, suspectKey } from '../model/suspect.js';
import { digest } from '../probe/journal.js';
import type { JobRequest } from '../probe/launcher.js';
import type { Method } from '../search/fallbacks.js';
import { FIRST_METHOD } from '../search/fallbacks.js';
import { Planner } from '../search/planner.js';
import type { Tools } from './tools.js';

const SHORTEST_LIMIT_MS = 30_000;
const MOST_LANES_AT_ONCE = 16;

/** A run of the suite whose failures are to be diagnosed, and what follows from it for every probe. */
export interface FailingRun {
  history: RunHistory;
  planner: Planner;
  seed?: number;
  /** The limit for one probe, in milliseconds. */
  timeLimit: number;
  /** What was put back for this run, and so has to be for each probe. */
  restore?: Restoration;
  /** The tests that passed in orders of the whole suite that have run already, by `orderKey`. */
  passedIn?: Map<string, Set<string>>;
  /** The job that gave the run, unless its order was forced. */
  suiteRequest?: JobRequest;
}

export const orderKey = (order: Suspect[]): string => digest(order.map(suspectKey));

export const firstMethodOf = ({ restore }: FailingRun): Method => ({ ...FIRST_METHOD, restore });

/** A probe runs in series what the run may have spread over workers, and gets three times as long as that takes. */
function timeLimitFor({ tests, startedAt, endedAt: runEndedAt }: SuiteRun): number {
  const inSeries = tests.reduce((sum, { at, endedAt = at }) => sum + endedAt - at, 0);
  const lanes = Math.min(MOST_LANES_AT_ONCE, new Set(tests.map(({ lane }) => lane)).size);
  const wall = (tests.findLast(({ endedAt }) => endedAt)?.endedAt ?? runEndedAt) - startedAt;
  return SHORTEST_LIMIT_MS + 3 * Math.max(inSeries, wall * Math.max(1, lanes / 2));
}

export function failingRunOf(history: RunHistory, seed: number | undefined, timeout: number | undefined): FailingRun {
  return { history, planner: new Planner(history), seed, timeLimit: timeout ?? timeLimitFor(history.run) };
}

/** Lets later probes run in warm processes, where the runner has them. */
export function allowWarmProcesses({ open, warmProcesses }: Tools, { history, seed }: FailingRun): void {
  if (open.adapter.traits.staysWarm) warmProcesses.allow({ files: history.files, seed });
}
