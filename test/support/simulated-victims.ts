import seedrandom from 'seedrandom';
import { type Suspect, suspectKey, testSuspect } from '../../src/model/suspect.js';
import type { Outcome } from '../../src/search/lab.js';
import { type SharedLab, victimsOfCause } from '../../src/search/shared-probes.js';
import { simulate } from './simulated-suite.js';

/** A test as a function of the state before it. It may change that state, and says whether it fails. */
export type Behaviour = (state: Set<string>, random: () => number) => boolean;

export const POLLUTER = testSuspect({ file: 'a', name: ['polluter'], index: 0 });

export const polluted: Behaviour = (state) => state.has('polluter');

/** Shared probes on victims that exist only as functions. Each suspect leaves its title in the state. */
export function sharedLabOf(behaviours: Behaviour[], seed = '', inCulpritsGroup = 0) {
  const random = seedrandom.alea(seed);
  const cost = { probes: 0 };
  const orderOf = (suspects: Suspect[], victims: number[]) =>
    suspects.includes(POLLUTER)
      ? victims.toSorted((a, b) => Number(b < inCulpritsGroup) - Number(a < inCulpritsGroup))
      : victims;
  const probe = async (suspects: Suspect[], victims: number[]) => {
    cost.probes += 1;
    const state = new Set(suspects.flatMap((suspect) => (suspect.kind === 'test' ? suspect.test.name : [])));
    return new Map(
      orderOf(suspects, victims).map((at): [number, Outcome] => [
        at,
        behaviours[at]?.(state, random) ? 'failed' : 'passed',
      ]),
    );
  };
  const lab: SharedLab<number> = {
    probe,
    orderOf,
    verify: async (suspects, victims) => ({
      command: { command: 'run', native: true },
      outcomes: await probe(suspects, victims),
    }),
    planKey: (suspects) => suspects.map(suspectKey).join(),
    prerequisites: () => [],
  };
  return { lab, cost, victims: [...behaviours.keys()] };
}

/**
 * The share of flaky tests that get an innocent culprit, when each hides among the victims of `causes` polluters: in
 * the shared probes of any of those, or else in its own search.
 */
export async function blameAmongVictims(rate: number, causes: number, runs: number) {
  let blamed = 0;
  for (let run = 0; run < runs; run += 1) {
    const seed = `${rate} ${causes} ${run}`;
    const { lab, victims } = sharedLabOf(
      [...Array(20).fill(polluted), (_state, random) => random() < rate] as Behaviour[],
      seed,
    );
    const testedBefore = new Set<number>();
    let isBlamed = false;
    for (let cause = 0; cause < causes && !isBlamed; cause += 1) {
      const shared = await victimsOfCause({ verdict: 'polluted', culprits: [POLLUTER] }, victims, lab, testedBefore);
      isBlamed = shared.victims.includes(20);
      // The next cause has victims of its own.
      for (const at of victims.slice(0, 20)) testedBefore.delete(at);
    }
    if (
      isBlamed ||
      (await simulate({ size: 50, seed, testedForOtherCause: true, failureRate: () => rate })).culprits.length > 0
    )
      blamed += 1;
  }
  return blamed / runs;
}
