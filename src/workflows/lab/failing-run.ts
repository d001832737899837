import type { SuiteRun } from '../../model/run.js';
import type { RunHistory } from '../../model/run-history.js';
import { type Suspect, suspectKey } from '../../model/suspect.js';
import { digest } from '../../probe/journal.js';
import type { JobRequest } from '../../probe/launcher.js';
import { Planner } from '../../search/planner.js';
import { guardsOf } from './guards.js';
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
  /** The tests that passed in orders of the whole suite that have run already, by `orderKey`. */
  passedIn?: Map<string, Set<string>>;
  /** The job that gave the run, unless its order was forced. */
  suiteRequest?: JobRequest;
}

export const orderKey = (order: Suspect[]): string => digest(order.map(suspectKey));

/** A probe runs in series what the run may have spread over workers, and gets three times as long as that takes. */
function timeLimitFor({ tests, startedAt, endedAt: runEndedAt }: SuiteRun): number {
  const inSeries = tests.reduce((sum, { at, endedAt = at }) => sum + endedAt - at, 0);
  const lanes = Math.min(MOST_LANES_AT_ONCE, new Set(tests.map(({ lane }) => lane)).size);
  const wall = (tests.findLast(({ endedAt }) => endedAt)?.endedAt ?? runEndedAt) - startedAt;
  return SHORTEST_LIMIT_MS + 3 * Math.max(inSeries, wall * Math.max(1, lanes / 2));
}

/** `whole` is a run of the whole suite, where this one is of a part. */
export function failingRunOf(
  { open, settings }: Tools,
  history: RunHistory,
  seed: number | undefined,
  whole?: FailingRun,
): FailingRun {
  const planner = new Planner(history, whole?.planner.guards ?? guardsOf(history, open.project.root));
  return { history, planner, seed, timeLimit: settings.timeout ?? timeLimitFor(history.run) };
}

/** Lets later probes run in warm processes, where the runner has them. */
export function allowWarmProcesses({ open, warmProcesses }: Tools, { history, seed }: FailingRun): void {
  if (open.adapter.traits.staysWarm) warmProcesses.allow({ files: history.files, seed });
}
