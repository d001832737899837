// Plans that hold several victims.

import { type Failure, failureKey, type TestFailure } from '../../model/failure.js';
import { byGroup } from '../../model/groups.js';
import type { RunHistory } from '../../model/run-history.js';
import { loadSuspect, type Suspect, testSuspect } from '../../model/suspect.js';
import { type Likeness, likenessOf, type VictimResult } from '../../model/victim-result.js';
import type { Plan } from '../../protocol/job.cjs';
import { testKey } from '../../protocol/test-key.cjs';
import type { Outcome } from '../../search/lab.js';
import type { Outcomes } from '../../search/shared-probes.js';
import type { FailingRun } from './failing-run.js';

/** A test that hangs or ends its process would take the others with it, and one that passed in the run is another case. */
export function ableToShare(failures: Failure[], { run }: RunHistory): TestFailure[] {
  const failed = new Set(run.tests.flatMap(({ test, status }) => (status === 'failed' ? testKey(test) : [])));
  return failures.filter(
    (failure): failure is TestFailure => failure.kind === 'test' && failed.has(failureKey(failure)),
  );
}

/** The suspects, then the victims. Unless it `interleaves`, each file and group is kept together. */
export function sharedPlan(
  { planner }: FailingRun,
  suspects: Suspect[],
  victims: Failure[],
  interleaves = false,
): Plan {
  const tests = suspects.filter(({ kind }) => kind !== 'load');
  const last = byGroup(victims.map((one) => (one.kind === 'test' ? testSuspect(one.test) : loadSuspect(one.file))));
  // To leave a culprit's group would run its after-all hooks, which may clean.
  const mayLeave = interleaves && tests.every((suspect) => suspect.kind === 'test' && !suspect.test.hooks);
  const order = mayLeave ? [...tests, ...last] : byGroup([...tests, ...last]);
  const loads = suspects.filter(({ kind }) => kind === 'load');
  return planner.markRenamed(planner.plan([...loads, ...order], { file: order.at(-1)?.file ?? '' }));
}

export function inOrderOf<Victim extends Failure>({ steps }: Plan, victims: Victim[]): Victim[] {
  const byKey = new Map(victims.map((victim) => [failureKey(victim), victim]));
  const tests = steps.flatMap((step) => (step.hooksOnly ? [] : (byKey.get(testKey(step)) ?? [])));
  return [...victims.filter(({ kind }) => kind !== 'test'), ...tests];
}

/** Each victim changes what the next one sees, so in a shared probe other values are the same failure. */
export const whateverTheValues = (likeness: Likeness): Outcome => (likeness === 'other-values' ? 'failed' : likeness);

/** Those that failed with other values than at first are added to `otherValues`. */
export function outcomesOf<Victim extends Failure>(
  results: Map<Victim, VictimResult>,
  otherValues: Set<Failure>,
): Outcomes<Victim> {
  const outcomes: Outcomes<Victim> = new Map();
  for (const [victim, result] of results) {
    const likeness = likenessOf(result, victim);
    if (likeness === 'other-values') otherValues.add(victim);
    outcomes.set(victim, whateverTheValues(likeness));
  }
  return outcomes;
}
