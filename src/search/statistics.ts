import { CHANCE_TO_MISS, NO_DIFFERENCE, ODDS_TO_ACCUSE, STAKE } from './policy.js';

/** How often the outcome that is looked for came, and how often it did not. */
export interface Tally {
  hits: number;
  misses: number;
}

/** How often a list is hit when it holds the culprits, and when it does not. */
export interface Noise {
  withCulprits: number;
  without: number;
}

export const runsOf = ({ hits, misses }: Tally): number => hits + misses;

/** Never 0 or 1, so that no single run can settle a question that the tally does not. */
export const rateOf = (tally: Tally): number => (tally.hits + 0.5) / (runsOf(tally) + 1);

/** Wald's sequential test: does the tally come from a list with the culprits? Undefined while it is too close. */
export function holdsCulprits({ hits, misses }: Tally, noise: Noise, odds: number): boolean | undefined {
  const forHit = hits === 0 ? 0 : hits * Math.log(noise.withCulprits / noise.without);
  const evidence = forHit + misses * Math.log((1 - noise.withCulprits) / (1 - noise.without));
  return Math.abs(evidence) < Math.log(odds) ? undefined : evidence > 0;
}

/**
 * A sign test on pairs of runs, one with a suspect and one without, that may be read after every pair. If the
 * suspect makes no difference, a pair that differs goes either way with even chances, whatever the failure rate.
 * `odds` is then the wealth of a fair bet, which is unlikely ever to reach `ODDS_TO_ACCUSE`.
 */
export class PairedTest {
  private odds = 1;
  private hitsWith = 0;
  private hitsWithout = 0;

  add(hitWith: boolean, hitWithout: boolean): void {
    this.hitsWith += Number(hitWith);
    this.hitsWithout += Number(hitWithout);
    if (hitWith !== hitWithout) this.odds *= hitWith ? 1 + STAKE : 1 - STAKE;
  }

  get verdict(): 'difference' | 'no-difference' | undefined {
    if (this.odds >= ODDS_TO_ACCUSE) return 'difference';
    return this.hitsWithout >= NO_DIFFERENCE.hits && this.hitsWithout >= NO_DIFFERENCE.share * this.hitsWith
      ? 'no-difference'
      : undefined;
  }
}

/** How many runs it takes until an outcome of this rate has come at least once, 99 times in 100. */
export function runsToSee(rate: number): number {
  return rate >= 1 ? 1 : Math.ceil(Math.log(CHANCE_TO_MISS) / Math.log(1 - rate));
}
