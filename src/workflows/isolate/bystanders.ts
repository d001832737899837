// A minimal list is not yet a list of culprits: some of its tests may only change a count, or let time pass.

import { durationOf, type Suspect } from '../../model/suspect.js';
import { without } from '../../search/confirm.js';
import { variantsOf } from '../../search/evidence.js';
import { isolateSteady } from '../../search/isolate.js';
import { SHORTEST_WAIT_MS, WAIT_MARGIN } from '../../search/policy.js';
import { accusedOf, conclude, type Diagnosis } from '../../search/verdict.js';
import { type Experiment, probeVictim } from '../lab/experiment.js';
import type { LabTools } from '../lab/serial-lab.js';
import { type Attempt, ignoringValues } from '../triage/triage.js';

/** A diagnosis, and the probes that it rests on. */
export interface Supported {
  attempt: Attempt;
  diagnosis: Diagnosis;
}

export const waitFor = (tests: Suspect[]): number => Math.ceil(WAIT_MARGIN.factor * durationOf(tests)) + WAIT_MARGIN.ms;

/** Whether the victim fails, twice over, after these suspects and a wait. */
export async function failsAfterWait(
  experiment: Experiment,
  suspects: Suspect[],
  waitBefore: number,
): Promise<boolean> {
  const { end } = experiment;
  const waiting = { ...experiment, end: { ...end, step: end.step && { ...end.step, waitBefore } } };
  const fails = async (): Promise<boolean> => (await probeVictim(waiting, suspects)).outcome === 'failed';
  return end.step !== undefined && (await fails()) && fails();
}

/** If the victim still fails without a culprit, only with other values, the list is shrunk again without regard to them. */
async function withoutCounters(tools: LabTools, found: Supported): Promise<Supported> {
  const { attempt, diagnosis } = found;
  const { experiment, lab, trials } = attempt;
  const { culprits } = diagnosis;
  const differs = (culprit: Suspect): boolean => trials.seen(without(culprits, culprit, lab)).includes('different');
  const hasVariants = variantsOf(experiment.victim.message, lab.evidence) > 0;
  if (culprits.length < 2 || !hasVariants || !culprits.some(differs) || trials.seen([])[0] !== 'passed') return found;
  const loose = ignoringValues(tools, { ...attempt, riders: undefined });
  const fewer = await isolateSteady(culprits, loose.trials);
  if (!fewer || fewer.culprits.length === culprits.length) return found;
  return { attempt: loose, diagnosis: conclude('polluted', loose.trials, fewer) };
}

/** Puts a wait in the place of each slow test. Those that it can stand in for are not accused. */
async function excuseTestsThatOnlyTakeTime({ attempt, diagnosis }: Supported): Promise<Diagnosis> {
  const { experiment, lab, trials } = attempt;
  const tests = accusedOf(diagnosis).filter(({ kind }) => kind === 'test');
  const isSlow = (some: Suspect[]): boolean => durationOf(some) >= SHORTEST_WAIT_MS;
  const onlyWait = async (some: Suspect[]): Promise<boolean> => {
    const rest = some.reduce((list, test) => without(list, test, lab), diagnosis.culprits);
    return isSlow(some) && failsAfterWait(experiment, rest, waitFor(some));
  };
  // Most often the first starts a timer, and the others wait for it. A test that changed state has done more than wait.
  const later = tests.filter((test) => test !== diagnosis.culprits[0]);
  const excused = later.length > 0 && (await onlyWait(later)) ? later : [];
  for (const test of tests.filter((other) => !excused.includes(other) && !other.changed?.length)) {
    const isTried = later.length === 1 && later[0] === test;
    if (!isTried && isSlow([test]) && (await onlyWait([...excused, test]))) excused.push(test);
  }
  if (excused.length === 0) return diagnosis;
  const unaccused = [...(diagnosis.unaccused ?? []), ...excused];
  const waitMs = waitFor(excused);
  return unaccused.length < diagnosis.culprits.length
    ? { ...diagnosis, unaccused, waitMs }
    : { ...conclude('inconclusive', trials), waitMs };
}

export async function withoutBystanders(tools: LabTools, found: Supported): Promise<Supported> {
  const { verdict, evidence } = found.diagnosis;
  // Where the culprits work only some of the time, two runs tell nothing.
  const isSteady = evidence.alone.failed === 0 && evidence.withCulprits.failed === evidence.withCulprits.runs;
  if (verdict !== 'polluted' || !isSteady || found.attempt.experiment.run.traits.exitStatusOnly) return found;
  const counted = await withoutCounters(tools, found);
  return { ...counted, diagnosis: await excuseTestsThatOnlyTakeTime(counted) };
}
