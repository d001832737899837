// A minimal list is not yet a list of culprits: some of its tests may only change a count, or let time pass.

import type { Suspect } from '../../model/suspect.js';
import { durationOf } from '../../model/suspect.js';
import { without } from '../../search/confirm.js';
import { variantsOf } from '../../search/evidence.js';
import { isolateSteady } from '../../search/isolate.js';
import { SHORTEST_WAIT_MS } from '../../search/policy.js';
import { Trials } from '../../search/trials.js';
import type { Diagnosis } from '../../search/verdict.js';
import { accusedOf, conclude } from '../../search/verdict.js';
import type { Probing } from '../diagnose/probing.js';
import type { Experiment } from '../lab/experiment.js';
import { conditionsOf, probeVictim, runsWarm } from '../lab/experiment.js';
import { serialLab } from '../lab/serial-lab.js';
import type { Tools } from '../lab/tools.js';

/** A diagnosis, and the probes that it rests on. */
export interface Supported {
  probing: Probing;
  diagnosis: Diagnosis;
}

/** Timers fire late rather than early, so a wait is a little longer than the tests that it stands for. */
export const waitFor = (tests: Suspect[]): number => Math.ceil(1.25 * durationOf(tests)) + 20;

/** Whether the victim fails, twice over, after these suspects and a wait. */
export async function failsAfterWait(
  tools: Tools,
  experiment: Experiment,
  suspects: Suspect[],
  waitBefore: number,
): Promise<boolean> {
  const { end, method } = experiment;
  const waiting = { ...experiment, end: { ...end, step: end.step && { ...end.step, waitBefore } } };
  const fails = async (): Promise<boolean> =>
    (await probeVictim(tools.prober, waiting, suspects, conditionsOf(waiting, runsWarm(tools, method)))).outcome ===
    'failed';
  return end.step !== undefined && (await fails()) && fails();
}

/** If the victim still fails without a culprit, only with other values, the list is shrunk again without regard to them. */
async function withoutCounters(tools: Tools, found: Supported): Promise<Supported> {
  const { probing, diagnosis } = found;
  const { experiment, lab, trials } = probing;
  const { culprits } = diagnosis;
  const differs = (culprit: Suspect): boolean => trials.seen(without(culprits, culprit, lab)).includes('different');
  const hasVariants = variantsOf(experiment.victim.message, lab.evidence) > 0;
  if (culprits.length < 2 || !hasVariants || !culprits.some(differs) || trials.seen([])[0] !== 'passed') return found;
  const loose = { ...experiment, method: { ...experiment.method, ignoreValues: true } };
  const looseLab = serialLab(tools, loose);
  const looseTrials = new Trials(looseLab, 'failed');
  await looseTrials.run([]);
  const fewer = await isolateSteady(culprits, looseTrials);
  if (!fewer || fewer.culprits.length === culprits.length) return found;
  const next = { ...probing, experiment: loose, lab: looseLab, trials: looseTrials };
  return { probing: next, diagnosis: conclude('polluted', looseTrials, fewer) };
}

/** Puts a wait in the place of each slow test. Those that it can stand in for are not accused. */
async function excuseTestsThatOnlyTakeTime(tools: Tools, { probing, diagnosis }: Supported): Promise<Diagnosis> {
  const { experiment, lab, trials } = probing;
  const tests = accusedOf(diagnosis).filter(({ kind }) => kind === 'test');
  const isSlow = (some: Suspect[]): boolean => durationOf(some) >= SHORTEST_WAIT_MS;
  const onlyWait = async (some: Suspect[]): Promise<boolean> => {
    const rest = some.reduce((list, test) => without(list, test, lab), diagnosis.culprits);
    return isSlow(some) && failsAfterWait(tools, experiment, rest, waitFor(some));
  };
  // Most often the first starts a timer, and the others wait for it. A test that changed state has done more than wait.
  const later = tests.filter((test) => test !== diagnosis.culprits[0]);
  const waiters = later.length > 0 && (await onlyWait(later)) ? later : [];
  for (const test of tests.filter((other) => !waiters.includes(other) && !other.changed?.length)) {
    const isTried = later.length === 1 && later[0] === test;
    if (!isTried && isSlow([test]) && (await onlyWait([...waiters, test]))) waiters.push(test);
  }
  if (waiters.length === 0) return diagnosis;
  const unaccused = [...(diagnosis.unaccused ?? []), ...waiters];
  const waitMs = waitFor(waiters);
  return unaccused.length < diagnosis.culprits.length
    ? { ...diagnosis, unaccused, waitMs }
    : { ...conclude('inconclusive', trials), waitMs };
}

export async function withoutBystanders(tools: Tools, found: Supported): Promise<Supported> {
  const { verdict, evidence } = found.diagnosis;
  // Where the culprits work only some of the time, two runs tell nothing.
  const isSteady = evidence.alone.failed === 0 && evidence.withCulprits.failed === evidence.withCulprits.runs;
  if (verdict !== 'polluted' || !isSteady || tools.open.adapter.traits.exitStatusOnly) return found;
  const counted = await withoutCounters(tools, found);
  return { ...counted, diagnosis: await excuseTestsThatOnlyTakeTime(tools, counted) };
}
