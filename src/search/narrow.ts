import type { Suspect } from '../model/suspect.js';
import { costsIn, totalCost } from './costs.js';
import {
  DECISIONS_BEFORE_AUDIT,
  LONG_SEARCH,
  MISSES_BEFORE_GIVING_UP_IN_NOISE,
  MISSES_BEFORE_RECHECK,
  QUICK_GUESSING,
  SPENT_BEFORE_RECHECK,
  UNSELECTED_SEARCH,
} from './policy.js';
import { sense } from './sensor.js';
import { shrink } from './shrink.js';
import type { Noise } from './statistics.js';
import type { Trials } from './trials.js';

/** The list that the search was narrowing is no longer hit, or was hit only by luck. */
class FailureLost extends Error {}

export interface Narrowed {
  candidates: Suspect[];
  /** The last probe ran just these candidates, and they were chosen before it: it counts as a fresh hit. */
  checked: boolean;
  /** The search had a choice among guesses, and took few probes. */
  quick: boolean;
}

export interface Narrowing {
  /** Sublists to try before any halving. They only order the search. */
  guesses?: Suspect[][];
  noise?: Noise;
  odds?: number;
}

/** Candidates for the confirmation; undefined when the failure is lost on the way. */
export async function narrow(
  suspects: Suspect[],
  trials: Trials,
  { guesses = [], noise, odds = 1 }: Narrowing,
): Promise<Narrowed | undefined> {
  const { lab } = trials;
  let known = suspects;
  let checked = false;
  let missed: Suspect[][] = [];
  let finals = 0;
  let probes = 0;
  const costs = costsIn(lab);
  const price = (lists: Suspect[][]): number => lists.length * costs.launch + totalCost(lists.flat(), costs);
  const restsOnLuck = async (): Promise<boolean> => {
    if (!noise) return probes > LONG_SEARCH.probes && probes % LONG_SEARCH.aloneEvery === 0 && trials.hit([]);
    const isDue = noise.without > 0 && probes % DECISIONS_BEFORE_AUDIT === 0;
    return isDue && !(await trials.holdsAfresh(known, noise, odds));
  };
  const reproduces = async (list: Suspect[], final = false): Promise<boolean> => {
    // Only the first final list counts as a fresh hit: among several, one may be hit by chance.
    const fresh = final && ++finals === 1 && trials.seen(list).length === 0;
    probes += 1;
    if (await restsOnLuck()) throw new FailureLost();
    if (await trials.holds(list, noise, odds)) {
      [known, checked, missed] = [list, fresh, []];
      return true;
    }
    missed.push(list);
    if (noise && missed.length >= MISSES_BEFORE_GIVING_UP_IN_NOISE) throw new FailureLost();
    if (!noise && missed.length >= MISSES_BEFORE_RECHECK && price(missed) >= SPENT_BEFORE_RECHECK * price([known])) {
      if (!(await trials.hit(known))) throw new FailureLost();
      missed = [];
    }
    return false;
  };

  const headStart = async (): Promise<Suspect[]> => {
    for (const guess of guesses) if (await reproduces(guess, guess.length === 1)) return guess;
    const firstFailing = noise ? undefined : lab.sensor?.(suspects);
    const sensed = firstFailing && (await sense(suspects, { firstFailing, reproduces }));
    const start = sensed && (await reproduces(sensed)) ? sensed : suspects;
    missed = [];
    return start;
  };
  try {
    lab.onPhase?.('searching', suspects.length);
    const start = await headStart();
    const candidates = await shrink(start, {
      costs: costsIn(lab),
      reproduces,
      jobs: noise ? 1 : lab.jobs,
      onProgress: (left) => lab.onPhase?.('searching', left),
    });
    const quick = probes > UNSELECTED_SEARCH && probes <= QUICK_GUESSING && guesses.includes(start);
    return { candidates, quick, checked: checked && lab.planKey(known) === lab.planKey(candidates) };
  } catch (error) {
    if (error instanceof FailureLost) return undefined;
    throw error;
  }
}
