import { type Failure, failureKey, unhandledIn } from '../../model/failure.js';
import { HANG } from '../../model/failure-message.js';
import type { RunRecord } from '../../model/run.js';
import type { Suspect } from '../../model/suspect.js';
import { likenessOf, readVictim, SHORTEST_HANG_MS, type VictimResult } from '../../model/victim-result.js';
import { digest } from '../../probe/journal.js';
import type { Limits } from '../../probe/limits.js';
import type { Plan } from '../../protocol/job.cjs';
import { testKey } from '../../protocol/test-key.cjs';
import { type ProbeEvidence, slowestPass } from '../../search/evidence.js';
import type { Method } from '../../search/fallbacks.js';
import type { Outcome } from '../../search/lab.js';
import type { PlanEnd } from '../../search/planner.js';
import { HANG_LIMIT } from '../../search/policy.js';
import type { FailingRun, PlanOptions } from './failing-run.js';
import { learnPrerequisites } from './prerequisites.js';

/** One victim, and one way to probe it. */
export interface Experiment {
  run: FailingRun;
  victim: Failure;
  end: PlanEnd;
  method: Method;
}

export const IN_NEW_PROCESS: PlanOptions = { warm: false };

export function planOf({ run: { planner }, end }: Experiment, suspects: Suspect[]): Plan {
  return planner.markRenamed(planner.plan(suspects, end));
}

/** The same for two lists exactly when they make the same plan. */
export function planKeyOf({ run: { planner }, end }: Experiment, suspects: Suspect[]): string {
  const { files, steps } = planner.plan(suspects, end);
  return digest([files, steps.map((step) => (step.hooksOnly ? [testKey(step)] : testKey(step)))]);
}

export function judge({ victim, method }: Experiment, result: VictimResult): Outcome {
  const likeness = likenessOf(result, victim);
  if (likeness !== 'other-values') return likeness;
  return method.ignoreValues ? 'failed' : 'different';
}

/** Once the victim is known to pass quickly, a probe in which it hangs need not wait for the whole time limit. */
export function limitsOf({ run, victim, end }: Experiment, evidence: readonly ProbeEvidence[]): Limits {
  const passMs = victim.message === HANG ? slowestPass(evidence) : undefined;
  if (passMs === undefined || !end.step) return { total: run.timeLimit };
  const ms = HANG_LIMIT.margin * SHORTEST_HANG_MS + HANG_LIMIT.passes * passMs;
  return { total: run.timeLimit, test: { key: testKey(end.step), ms } };
}

export const optionsOf = ({ shortcuts, restore }: Method): PlanOptions => ({ warm: shortcuts, restore });

export function evidenceOf(
  experiment: Experiment,
  suspects: Suspect[],
  record: RunRecord,
  result: VictimResult,
): ProbeEvidence {
  const { tests, warm, startedAt, endedAt, inspected } = record;
  const own = tests.findLast(({ test }) => testKey(test) === failureKey(experiment.victim)) ?? tests.at(-1);
  return {
    suspects,
    alone: suspects.length === 0,
    warm,
    result,
    outcome: judge(experiment, result),
    unhandled: unhandledIn(record),
    launchMs: Math.max(1, (tests[0]?.at ?? endedAt) - startedAt),
    victimMs: own?.endedAt ? own.endedAt - own.at : 0,
    survey: inspected?.bounds?.length === 0 ? inspected.survey : undefined,
  };
}

/** Runs the suspects, then the victim. If a file does not load without others, it is run again with them. */
export async function probeVictim(
  experiment: Experiment,
  suspects: Suspect[],
  options: PlanOptions = {},
): Promise<ProbeEvidence> {
  const { run, victim, method } = experiment;
  const plan = planOf(experiment, suspects);
  const record = await run.probe(plan, { ...optionsOf(method), victim, ...options });
  const result = readVictim(record, victim, plan);
  for (const { test } of record.tests) if (test.renamed) run.planner.renamed.add(testKey(test));
  const unloadable = result.status === 'unclear' ? result.unloadable : undefined;
  if (unloadable !== undefined && (await learnPrerequisites(run, unloadable)))
    return probeVictim(experiment, suspects, options);
  return evidenceOf(experiment, suspects, record, result);
}
