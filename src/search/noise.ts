import type { Suspect } from '../model/suspect.js';
import {
  EFFECT_SOUGHT,
  HIGHEST_FLAKY_RATE,
  HIGHEST_RATE,
  LOWEST_RATE,
  RATE_DISCOUNT,
  RATE_SAMPLE,
  RATE_SAMPLE_ON_FLAKY,
  RUNS_ALONE,
  RUNS_TO_CATCH_RARE_FLAKES,
  RUNS_UNTIL_GONE,
  SEARCH_ODDS,
} from './policy.js';
import { holdsCulprits, type Noise, rateOf, runsOf } from './statistics.js';
import type { Trials } from './trials.js';

export type Measurement =
  /** The list is hit more often than the victim alone. */
  | { finding: 'difference'; noise: Noise; suspects: Suspect[] }
  /** The victim alone is hit too, and about as often. */
  | { finding: 'chance' }
  /** Nothing is hit any more. */
  | { finding: 'gone' };

export async function isFlakyAlone(trials: Trials): Promise<boolean> {
  while (!trials.wavers([]) && trials.seen([]).length < RUNS_TO_CATCH_RARE_FLAKES) await trials.run([]);
  return trials.wavers([]);
}

/** After a contradiction: how often is the victim hit alone, and how often after the suspects? */
export async function measureNoise(suspects: Suspect[], trials: Trials, round = 0): Promise<Measurement> {
  trials.lab.onPhase?.('measuring', suspects.length);
  const alone = await trials.fill([], RUNS_ALONE * (round + 1));
  return alone.hits > 0 ? aboveChance(suspects, trials) : withoutChance(suspects, trials);
}

/** Where the victim alone is never hit, every hit is real, so the shortest list that had one will do. */
async function withoutChance(all: Suspect[], trials: Trials): Promise<Measurement> {
  for (const suspects of new Set([trials.smallest ?? all, all])) {
    const tally = { hits: 0, misses: 0 };
    while (tally.hits < RATE_SAMPLE.hits && runsOf(tally) < (tally.hits > 0 ? RATE_SAMPLE.runs : RUNS_UNTIL_GONE)) {
      tally[(await trials.hit(suspects)) ? 'hits' : 'misses'] += 1;
    }
    if (tally.hits === 0) continue;
    // So rare a hit may be the victim's own, and runs alone are far cheaper than a search that finds nobody.
    if (rateOf(tally) < LOWEST_RATE && (await isFlakyAlone(trials))) return aboveChance(all, trials);
    const rate = Math.max(LOWEST_RATE, RATE_DISCOUNT * rateOf(tally));
    return { finding: 'difference', suspects, noise: { withCulprits: rate, without: 0 } };
  }
  return { finding: 'gone' };
}

async function aboveChance(suspects: Suspect[], trials: Trials): Promise<Measurement> {
  const without = rateOf(trials.tally([]));
  if (without > HIGHEST_FLAKY_RATE || suspects.length === 0) return { finding: 'chance' };
  const sought = { without, withCulprits: without + EFFECT_SOUGHT * (1 - without) };
  if (!(await trials.holdsAfresh(suspects, sought, SEARCH_ODDS))) return { finding: 'chance' };
  const tally = await trials.fill(suspects, RATE_SAMPLE_ON_FLAKY);
  if (holdsCulprits(tally, sought, 1) === false) return { finding: 'chance' };
  const withCulprits = Math.min(HIGHEST_RATE, Math.max(sought.withCulprits, rateOf(tally)));
  return { finding: 'difference', suspects, noise: { without, withCulprits } };
}
