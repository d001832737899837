import type { Plan, TestInfo } from '../protocol/job.cjs';
import { testKey } from '../protocol/test-key.cjs';
import { crashOf, type Failure, failureKey, failuresOf, isStray, messageOf } from './failure.js';
import { signatureOf, withoutValues } from './failure-message.js';
import { isUnder } from './groups.js';
import type { Run, RunRecord } from './run.js';

/** Why a probe says nothing about the victim. */
export type UnclearReason =
  | 'the runner did not start'
  | 'a file did not load'
  | 'the order was off'
  | 'the victim was not reached'
  | 'the victim did not run'
  | 'the time ran out'
  | 'the run was kept from a database';

/** What one probe showed of the victim. */
export type VictimResult =
  | { status: 'passed' }
  | { status: 'failed'; message: string }
  | { status: 'unclear'; reason: UnclearReason; unloadable?: string };

/** How a result compares with the victim's first failure. `failed`: in the same way. */
export type Likeness = 'passed' | 'failed' | 'other-values' | 'different' | 'unclear';

export function likenessOf(result: VictimResult, { message }: Pick<Failure, 'message'>): Likeness {
  if (result.status !== 'failed') return result.status;
  if (signatureOf(result.message) === signatureOf(message)) return 'failed';
  return withoutValues(result.message) === withoutValues(message) ? 'other-values' : 'different';
}

const unclear = (reason: UnclearReason): VictimResult => ({ status: 'unclear', reason });

/** A command knows nothing of planned names, so there a generated name is recognised by its place. */
function isStep(test: TestInfo, step: TestInfo): boolean {
  if (testKey(test) === testKey(step)) return true;
  return Boolean(step.renamed) && test.file === step.file && test.index === step.index;
}

function isHookAround({ kind, file, name }: Failure, test: TestInfo): boolean {
  return kind === 'hook' && file === test.file && isUnder(test.name, name.slice(0, -1));
}

/** How many of the plan's steps did not run; undefined if something else ran, or out of turn. */
export function stepsMissed({ tests }: Pick<Run, 'tests'>, plan: Plan): number | undefined {
  const steps = plan.steps.filter((step) => !step.hooksOnly);
  let next = 0;
  for (const { test } of tests) {
    while (next < steps.length && !isStep(test, steps[next] as TestInfo)) next += 1;
    if (next++ >= steps.length) return undefined;
  }
  return steps.length - tests.length;
}

/** An error in the first of several steps is that test's own. */
function landedIn(failures: Failure[], { message, countsInAnyTestExcept = [] }: Failure, { steps }: Plan): boolean {
  const ignored = [...countsInAnyTestExcept, ...(steps.length > 1 && steps[0] ? [testKey(steps[0])] : [])];
  const isSame = (other: Failure): boolean => signatureOf(other.message) === signatureOf(message);
  return failures.some((other) => isStray(other) && isSame(other) && !ignored.includes(failureKey(other)));
}

/** What a probe showed of each of these victims, wherever they are in its plan. */
export function readVictims<Victim extends Failure>(
  run: RunRecord,
  victims: Victim[],
  plan: Plan,
): Map<Victim, VictimResult> {
  const steps = new Map(plan.steps.map((step) => [testKey(step), step]));
  const failures = failuresOf(run);
  const unloadable = failures.find(({ kind }) => kind === 'load')?.file;
  const executions = new Map(run.tests.map((execution) => [testKey(execution.test), execution]));
  const missed = stepsMissed(run, plan);
  const resultOf = (step: TestInfo): VictimResult => {
    if (run.wasKeptAway) return unclear('the run was kept from a database');
    if (!run.ready) return unclear('the runner did not start');
    if (unloadable !== undefined) return { status: 'unclear', reason: 'a file did not load', unloadable };
    if (missed === undefined || (missed > 0 && failures.length === 0)) return unclear('the order was off');
    const execution = executions.get(testKey(step)) ?? run.tests.find(({ test }) => isStep(test, step));
    if (!execution || execution.status === 'skipped') return unclear('the victim did not run');
    const message = messageOf(execution, run);
    return message === undefined ? { status: 'passed' } : { status: 'failed', message };
  };
  const read = (victim: Failure): VictimResult =>
    victim.kind === 'test' ? resultOf(steps.get(testKey(victim.test)) ?? victim.test) : readVictim(run, victim);
  return new Map(victims.map((victim) => [victim, read(victim)]));
}

/** Without a plan, the order is the runner's own and is not checked. */
export function readVictim(run: RunRecord, victim: Failure, plan?: Plan): VictimResult {
  if (run.wasKeptAway) return unclear('the run was kept from a database');
  if (!run.ready) return unclear('the runner did not start');
  const failures = failuresOf(run);
  if (victim.countsInAnyTestExcept && plan && landedIn(failures, victim, plan))
    return { status: 'failed', message: victim.message };
  const unloadable = failures.find((other) => other.kind === 'load' && failureKey(other) !== failureKey(victim))?.file;
  if (plan && unloadable !== undefined) return { status: 'unclear', reason: 'a file did not load', unloadable };
  const missed = plan ? stepsMissed(run, plan) : 0;
  if (victim.crashed && missed !== undefined) {
    const unloaded = plan?.files.some((file) => !run.loads.some((load) => load.file === file)) ?? false;
    const stoppedLoading = victim.kind === 'load' && plan?.steps.at(-1)?.file !== victim.file;
    const again = crashOf(run, missed > 0 || unloaded || stoppedLoading);
    if (again) return { status: 'failed', message: again.message };
  }
  // A failing hook takes its tests with it. Nothing else excuses a step that did not run.
  if (missed === undefined || (missed > 0 && failures.length === 0)) return unclear('the order was off');

  if (victim.kind !== 'test') {
    const again = failures.find((other) => failureKey(other) === failureKey(victim));
    if (again) return { status: 'failed', message: again.message };
    const reached = victim.kind === 'load' ? run.loads.some(({ file }) => file === victim.file) : missed === 0;
    const finished = !run.exit.timedOut && run.tests.every(({ status }) => status !== 'unfinished');
    return reached && finished ? { status: 'passed' } : unclear('the victim was not reached');
  }
  const step = plan?.steps.at(-1) ?? victim.test;
  const execution = run.tests.findLast(({ test }) => isStep(test, step));
  if (!execution || execution.status === 'skipped') {
    // The hook may lack what an earlier test sets up, and then the search has to bring that test along.
    const hook = failures.find((failure) => isHookAround(failure, step));
    return hook ? { status: 'failed', message: hook.message } : unclear('the victim did not run');
  }
  // The time may have gone on the tests before it.
  const share = (run.endedAt - execution.at) / (run.endedAt - run.startedAt);
  if (
    execution.status === 'unfinished' &&
    run.exit.timedOut &&
    share < 0.5 &&
    run.endedAt - execution.at < SHORTEST_HANG_MS
  ) {
    return unclear('the time ran out');
  }
  const message = messageOf(execution, run);
  return message === undefined ? { status: 'passed' } : { status: 'failed', message };
}

/** A test that has run for less than this when its probe is ended does not count as hanging. */
export const SHORTEST_HANG_MS = 2000;
