import type { RunRecord } from '../../model/run.js';
import type { RunHistory } from '../../model/run-history.js';
import { type Suspect, suspectKey } from '../../model/suspect.js';
import { digest } from '../../probe/journal.js';
import type { JobRequest } from '../../probe/launcher.js';
import type { RunOptions } from '../../probe/prober.js';
import type { Plan } from '../../protocol/job.cjs';
import type { Adapter } from '../../runners/runner.js';
import { Planner } from '../../search/planner.js';
import { PROBE_LIMIT } from '../../search/policy.js';
import type { Environment } from '../../text/shell.js';
import { guardsOf } from './guards.js';
import { linesOf } from './source-lines.js';
import type { Tools } from './tools.js';

export interface PlanOptions extends RunOptions {
  /** What the agent is to do besides running the plan. */
  job?: Partial<Pick<JobRequest, 'mode' | 'inspect' | 'stopAfter' | 'seekSeed'>>;
}

/** A run of the suite whose failures are to be diagnosed, and what follows from it for every probe. */
export interface FailingRun {
  history: RunHistory;
  planner: Planner;
  traits: Adapter['traits'];
  seed?: number;
  /** The limit for one probe, in milliseconds. */
  timeLimit: number;
  /** Runs a plan under this run's seed and time limit. */
  probe(plan: Plan, options?: PlanOptions): Promise<RunRecord>;
  /** The tests that passed in orders of the whole suite that have run already, by `orderKey`. */
  passedIn?: Map<string, Set<string>>;
  /** The job that gave the run, unless its order was forced. */
  suiteRequest?: JobRequest;
  /** The user's variables that a printed command may be run without. */
  removable?: Environment;
  textOf(file: string): string[];
  /** It ran only the victim's file, or only up to the victim. */
  isPart?: boolean;
}

export const orderKey = (order: Suspect[]): string => digest(order.map(suspectKey));

function timeLimitFor({ tests, startedAt, endedAt: runEndedAt }: RunRecord): number {
  const inSeries = tests.reduce((sum, { at, endedAt = at }) => sum + endedAt - at, 0);
  const lanes = Math.min(PROBE_LIMIT.mostLanes, new Set(tests.map(({ lane }) => lane)).size);
  const wall = (tests.findLast(({ endedAt }) => endedAt)?.endedAt ?? runEndedAt) - startedAt;
  return PROBE_LIMIT.leastMs + PROBE_LIMIT.factor * Math.max(inSeries, wall * Math.max(1, lanes / 2));
}

/** From here on, probes can run in warm processes. `whole` is a run of the whole suite, where this one is of a part. */
export function failingRunOf(
  { open, settings, prober, warmProcesses }: Pick<Tools, 'open' | 'settings' | 'prober' | 'warmProcesses'>,
  history: RunHistory,
  seed: number | undefined,
  whole?: FailingRun,
): FailingRun {
  const { traits } = open.adapter;
  if (traits.staysWarm) warmProcesses.allow({ files: history.files, seed });
  const planner = new Planner(history, whole?.planner.guards ?? guardsOf(history, open.project.root));
  const timeLimit = settings.timeout ?? timeLimitFor(history.run);
  const probe: FailingRun['probe'] = ({ files, steps }, { job, ...options } = {}) =>
    prober.run({ mode: 'plan', files, steps, seed, ...job }, { limits: { total: timeLimit }, ...options });
  const { tests, services = [] } = history.run;
  const usesServer = services.length > 0 || tests.some(({ uses }) => uses?.length);
  // An exit status does not tell the failure from one that a missing variable brings.
  const removable = traits.exitStatusOnly ? undefined : (whole?.removable ?? settings.removable?.(usesServer));
  const textOf = (file: string): string[] => linesOf(open.project.root, file);
  return { history, planner, traits, seed, timeLimit, probe, removable, textOf };
}
