import type { Suspect } from '../model/suspect.js';
import { holdsCulprits, type Noise, rateOf, runsOf } from './statistics.js';
import type { Trials } from './trials.js';

const RUNS_ALONE = 20;
/** A victim that is 5% flaky shows it in this many runs, 95 times in 100. */
const RUNS_TO_CATCH_RARE_FLAKES = 60;
/** A list that is hit 30% of the time gets through this many runs unhit in under 1% of cases. */
const RUNS_UNTIL_GONE = 14;
const MOST_RUNS = 30;
const HITS_FOR_A_RATE = 3;
const LOWEST_RATE = 0.2;
const HIGHEST_RATE = 0.9;
/** On top of a flaky victim, culprits are looked for if they would turn this share of its misses into hits. */
const EFFECT_SOUGHT = 0.6;
const ODDS = 20;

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
    while (tally.hits < HITS_FOR_A_RATE && runsOf(tally) < (tally.hits > 0 ? MOST_RUNS : RUNS_UNTIL_GONE)) {
      tally[(await trials.hit(suspects)) ? 'hits' : 'misses'] += 1;
    }
    if (tally.hits === 0) continue;
    // So rare a hit may be the victim's own, and runs alone are far cheaper than a search that finds nobody.
    if (rateOf(tally) < LOWEST_RATE && (await isFlakyAlone(trials))) return aboveChance(all, trials);
    // The estimate errs low: too many repeats cost time, too few cost the answer.
    const rate = Math.max(LOWEST_RATE, 0.75 * rateOf(tally));
    return { finding: 'difference', suspects, noise: { withCulprits: rate, without: 0 } };
  }
  return { finding: 'gone' };
}

async function aboveChance(suspects: Suspect[], trials: Trials): Promise<Measurement> {
  const without = rateOf(trials.tally([]));
  if (without > 0.5 || suspects.length === 0) return { finding: 'chance' };
  const sought = { without, withCulprits: without + EFFECT_SOUGHT * (1 - without) };
  if (!(await trials.holdsAfresh(suspects, sought, ODDS))) return { finding: 'chance' };
  const tally = await trials.fill(suspects, 6);
  if (holdsCulprits(tally, sought, 1) === false) return { finding: 'chance' };
  const withCulprits = Math.min(HIGHEST_RATE, Math.max(sought.withCulprits, rateOf(tally)));
  return { finding: 'difference', suspects, noise: { without, withCulprits } };
}
