import type { Failure } from '../../model/failure.js';
import { failureKey } from '../../model/failure.js';
import { HANG, signatureOf, withoutValues } from '../../model/failure-message.js';
import type { Suspect } from '../../model/suspect.js';
import type { VictimResult } from '../../model/victim-result.js';
import { readVictim, SHORTEST_HANG_MS } from '../../model/victim-result.js';
import type { Conditions, Reader } from '../../probe/probe.js';
import type { Prober } from '../../probe/prober.js';
import { restoredStores } from '../../probe/with-stores.js';
import type { Plan } from '../../protocol/job.cjs';
import { testKey } from '../../protocol/test-key.cjs';
import type { ProbeEvidence } from '../../search/evidence.js';
import { slowestPass } from '../../search/evidence.js';
import type { Method } from '../../search/fallbacks.js';
import type { Outcome } from '../../search/lab.js';
import type { PlanEnd } from '../../search/planner.js';
import type { FailingRun } from './failing-run.js';
import { learnPrerequisites } from './prerequisites.js';
import type { Tools } from './tools.js';

/** A probe may end a hanging victim after this many times its slowest pass. */
const HANG_FACTOR = 20;

/** One victim, and one way to probe it. */
export interface Experiment {
  run: FailingRun;
  victim: Failure;
  end: PlanEnd;
  method: Method;
}

export function planOf({ run: { planner }, end }: Experiment, suspects: Suspect[]): Plan {
  return planner.markRenamed(planner.plan(suspects, end));
}

export function judge({ victim, method }: Experiment, result: VictimResult): Outcome {
  if (result.status !== 'failed') return result.status;
  const essence = method.ignoreValues ? withoutValues : signatureOf;
  return essence(result.message) === essence(victim.message) ? 'failed' : 'different';
}

export function runsWarm({ open, stores }: Tools, { shortcuts, restore }: Method): boolean {
  const survives = restoredStores(stores, restore).every(({ keepsWarmProcesses }) => keepsWarmProcesses);
  return shortcuts && survives && open.adapter.traits.staysWarm;
}

/** Once the victim is known to pass quickly, a probe in which it hangs need not wait for the whole time limit. */
export function conditionsOf(
  experiment: Experiment,
  warm: boolean,
  evidence: readonly ProbeEvidence[] = [],
): Conditions {
  const { run, victim, end, method } = experiment;
  const passMs = victim.message === HANG ? slowestPass(evidence) : undefined;
  const test =
    passMs !== undefined && end.step
      ? { key: testKey(end.step), ms: 1.25 * SHORTEST_HANG_MS + HANG_FACTOR * passMs }
      : undefined;
  return { limits: { total: run.timeLimit, test }, warm, restore: method.restore };
}

/** What the journal keeps of a probe. The names are those of its format. */
interface StoredProbe {
  reading: VictimResult;
  renamed: string[];
  took: number;
  overhead: number;
}

function victimReader(experiment: Experiment, plan: Plan): Reader<StoredProbe> {
  return {
    key: `${experiment.victim.countsInAnyTestExcept ? 'anywhere ' : ''}${failureKey(experiment.victim)}`,
    read(run) {
      const { at = 0, endedAt = at } = run.tests.at(-1) ?? {};
      const renamed = run.tests.filter(({ test }) => test.renamed).map(({ test }) => testKey(test));
      const overhead = Math.max(1, (run.tests[0]?.at ?? run.endedAt) - run.startedAt);
      return { reading: readVictim(run, experiment.victim, plan), renamed, took: endedAt - at, overhead };
    },
    describe: ({ reading: result }) =>
      result.status === 'unclear'
        ? result.reason
        : `the victim ${judge(experiment, result) === 'different' ? 'failed differently' : result.status}`,
  };
}

/** Runs the suspects, then the victim. If a file does not load without others, it is run again with them. */
export async function probeVictim(
  prober: Prober,
  experiment: Experiment,
  suspects: Suspect[],
  conditions: Conditions = conditionsOf(experiment, false),
): Promise<ProbeEvidence> {
  const { run } = experiment;
  const plan = planOf(experiment, suspects);
  const stored = await prober.job(
    { mode: 'plan', ...plan, seed: run.seed },
    conditions,
    victimReader(experiment, plan),
  );
  const { reading: result, renamed, took, overhead } = stored;
  for (const key of renamed) run.planner.renamed.add(key);
  const unloadable = result.status === 'unclear' ? result.unloadable : undefined;
  if (unloadable !== undefined && (await learnPrerequisites(prober, run, unloadable)))
    return probeVictim(prober, experiment, suspects, conditions);
  return {
    alone: suspects.length === 0,
    result,
    outcome: judge(experiment, result),
    launchMs: overhead,
    victimMs: took,
  };
}
