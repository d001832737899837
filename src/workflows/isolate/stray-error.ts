// An uncaught error from a timer fails whichever test is running when it fires. Leaving tests out moves it, so the usual
// search loses it. This one only cuts tests from the front, which leaves the time from the culprit to the error as it
// was, and takes the error in any test for the same failure.

import { failureKey, failuresOf, isStray } from '../../model/failure.js';
import { durationOf, type Suspect, testSuspect } from '../../model/suspect.js';
import type { TestInfo } from '../../protocol/job.cjs';
import { testKey } from '../../protocol/test-key.cjs';
import { firstHolding } from '../../search/boundary.js';
import { isolateSteady } from '../../search/isolate.js';
import type { Lab } from '../../search/lab.js';
import { OVERRUN } from '../../search/policy.js';
import { Trials } from '../../search/trials.js';
import { conclude } from '../../search/verdict.js';
import { type Experiment, probeVictim } from '../lab/experiment.js';
import { type LabTools, type SerialLab, serialLab } from '../lab/serial-lab.js';
import type { Attempt } from '../triage/triage.js';
import { failsAfterWait, type Supported, waitFor } from './bystanders.js';

/** Mocha ends the run at an error that lands between two tests. These would have come next, at a guessed cost. */
function notReached({ run: { history } }: Experiment, step: TestInfo, cost: number): Suspect[] {
  const reached = new Set(history.run.tests.map(({ test }) => testKey(test)));
  const tests = history.runnable().flatMap((one) => (one.kind === 'test' ? one.test : []));
  return tests
    .slice(tests.findIndex((test) => testKey(test) === testKey(step)) + 1)
    .filter((test) => !reached.has(testKey(test)) && (history.sharesMemory || test.file === step.file))
    .slice(0, OVERRUN.mostUnknown)
    .map((test) => testSuspect(test, cost));
}

/** The victim's own step, and the passing tests that followed it in its lane. */
function overrunOf(experiment: Experiment, step: TestInfo, before: Suspect[]): Suspect[] {
  const {
    run: { history },
    victim,
  } = experiment;
  const wanted = Math.min(OVERRUN.mostMs, Math.max(OVERRUN.leastMs, OVERRUN.share * durationOf(before)));
  const taken = new Set(before);
  const later = history.tests(
    ({ lane, at, status, test }) =>
      lane === victim.lane && at >= victim.at && (status === 'passed' || testKey(test) === testKey(step)),
  );
  const tests: Suspect[] = [];
  const unknown = notReached(experiment, step, durationOf(before) / before.length);
  for (const test of [...later.filter((other) => !taken.has(other)), ...unknown]) {
    if (tests.length > 1 && durationOf(tests.slice(1)) >= wanted) break;
    tests.push(test);
  }
  return tests;
}

/** An experiment whose plans end with the last of these tests, and the suspects that lead up to it. */
function endingWith(experiment: Experiment, tests: Suspect[]): { experiment: Experiment; tail: Suspect[] } {
  const { run, victim } = experiment;
  const countsInAnyTestExcept = failuresOf(run.history.run)
    .map(failureKey)
    .filter((key) => key !== failureKey(victim));
  const last = tests.at(-1);
  const end = last?.kind === 'test' ? { file: last.file, step: last.test } : experiment.end;
  return { experiment: { ...experiment, end, victim: { ...victim, countsInAnyTestExcept } }, tail: tests.slice(0, -1) };
}

/** A lab in which the bystanders follow every list. */
function followedBy(lab: SerialLab, bystanders: Suspect[]): Lab {
  return {
    launchCost: lab.launchCost,
    hooksOnly: lab.hooksOnly,
    jobs: 1,
    prerequisites: lab.prerequisites,
    planKey: (suspects) => lab.planKey([...suspects, ...bystanders]),
    probe: (suspects) => lab.probe([...suspects, ...bystanders]),
    verify: (suspects, tries) => lab.verify([...suspects, ...bystanders], tries),
  };
}

/** For a victim that passes alone. Undefined if its failure is not of this kind after all. */
export async function findStrayCulprit(tools: LabTools, attempt: Attempt): Promise<Supported | undefined> {
  const { experiment, trials } = attempt;
  const { run, victim, end } = experiment;
  const [before = []] = run.history.suspectSets(victim, end.step);
  if (!isStray(victim) || !end.step || before.length === 0 || trials.seen([]).some((outcome) => outcome !== 'passed'))
    return undefined;
  const overrun = overrunOf(experiment, end.step, before);
  const long = endingWith(experiment, overrun);
  const passesFrom = async (start: number): Promise<boolean> =>
    (await probeVictim(long.experiment, [...before.slice(start), ...long.tail])).outcome !== 'failed';
  attempt.lab.onPhase?.('searching', before.length);
  const start = (await firstHolding(0, before.length, passesFrom)) - 1;
  const [culprit, ...between] = before.slice(start) as [Suspect, ...Suspect[]];
  if (await trials.hit([culprit])) {
    const direct = await isolateSteady([culprit], trials);
    if (direct) return { attempt, diagnosis: conclude('polluted', trials, direct) };
  }
  const waitMs = waitFor([...between, ...overrun]);
  if (!(await failsAfterWait(endingWith(experiment, []).experiment, [culprit], waitMs))) return undefined;

  // The command ends with the victim, unless the error often comes later than that.
  for (const { experiment: loose, tail } of overrun.length > 1 ? [endingWith(experiment, []), long] : [long]) {
    const lab = serialLab(tools, loose);
    const unaccused = [...between, ...tail];
    const followed = new Trials(followedBy(lab, unaccused), 'failed');
    const found =
      (await followed.run([])) === 'passed' &&
      (await followed.hit([culprit])) &&
      (await isolateSteady([culprit], followed));
    if (!found) continue;
    const diagnosis = {
      ...conclude('polluted', followed, found),
      culprits: [...found.culprits, ...unaccused],
      unaccused,
      waitMs,
    };
    return { attempt: { ...attempt, experiment: loose, lab }, diagnosis };
  }
  return undefined;
}
