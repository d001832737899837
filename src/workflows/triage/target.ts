import { type Failure, testsLeft } from '../../model/failure.js';
import { isUnder } from '../../model/groups.js';
import { firstHolding } from '../../search/boundary.js';
import { FIRST_METHOD } from '../../search/fallbacks.js';
import type { PlanEnd } from '../../search/planner.js';
import { MOST_GROUPS_TRIED } from '../../search/policy.js';
import { type Experiment, IN_NEW_PROCESS, probeVictim } from '../lab/experiment.js';
import type { FailingRun } from '../lab/failing-run.js';

type Target = Pick<Experiment, 'victim' | 'end'>;

async function failsInOrder(run: FailingRun, { victim, end }: Target): Promise<boolean> {
  const [before = []] = run.history.suspectSets(victim, end.step);
  // A crash would end the warm process.
  const options = victim.crashed ? IN_NEW_PROCESS : {};
  return (await probeVictim({ run, victim, end, method: FIRST_METHOD }, before, options)).outcome === 'failed';
}

/** A process can end in the hooks before a test that never starts, so that test has to be in the plan. */
async function endOfCrash(run: FailingRun, victim: Failure): Promise<PlanEnd | undefined> {
  const left = testsLeft(run.history.run);
  const inFile = left.filter(({ file }) => file === victim.file);
  if (victim.kind === 'load') return inFile[0] && { file: victim.file, step: inFile[0] };
  const crashesAt = (end: PlanEnd): Promise<boolean> => failsInOrder(run, { victim, end });
  if (left.length === 0 || (await crashesAt({ file: victim.file }))) return undefined;
  // Under a shuffle the declared order does not tell which group was next, so the first test of each is tried.
  const firsts = new Map(left.toReversed().map((test) => [JSON.stringify([test.file, test.name.slice(0, -1)]), test]));
  for (const step of [...firsts.values()].reverse().slice(0, MOST_GROUPS_TRIED)) {
    if (await crashesAt({ file: step.file, step })) return { file: step.file, step };
  }
  return undefined;
}

/** How a plan has to end for this failure to be possible. The victim's `at` is moved to when that last test started. */
export async function targetOf(failingRun: FailingRun, failure: Failure): Promise<Target> {
  const { file, name } = failure;
  const { run } = failingRun.history;
  if (failure.kind === 'test') return { victim: failure, end: { file, step: failure.test } };
  const next = failure.crashed ? await endOfCrash(failingRun, failure) : undefined;
  if (next) return { victim: { ...failure, file: next.file }, end: next };
  if (failure.kind === 'load') return { victim: failure, end: { file } };
  const group = name.slice(0, -1);
  const inGroup = (test: { file: string; name: string[] }): boolean =>
    (!file || test.file === file) && isUnder(test.name, group);
  const ran = run.tests.filter(({ test, at }) => inGroup(test) && at <= failure.at);
  if (name.at(-1) === 'before all' || ran.length === 0) {
    const { skipped: _, ...step } = run.declared.find((test) => inGroup(test) && !test.skipped) ?? {
      file: '',
      name: [],
    };
    return { victim: failure, end: step.file ? { file: step.file, step } : { file } };
  }
  const endWith = (position: number): Target => {
    const { test, lane, at } = ran[position] as (typeof ran)[number];
    return { victim: { ...failure, lane, at }, end: { file: test.file, step: test } };
  };
  if (failure.kind !== 'unhandled') return endWith(ran.length - 1);
  // A stray rejection surfaces late, so the test that sets it off is found first: the end of the shortest prefix.
  return endWith(await firstHolding(-1, ran.length - 1, (position) => failsInOrder(failingRun, endWith(position))));
}
