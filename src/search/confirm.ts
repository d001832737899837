// The search only proposes. Nobody is accused until fresh runs, which had no part in choosing the candidates, show
// that each of them makes a difference. The same runs make the answer 1-minimal: a candidate whose absence changes
// nothing is dropped, or weakened from a test to its hooks to the loading of its file.

import { loadSuspect, type Suspect } from '../model/suspect.js';
import type { Lab } from './lab.js';
import { type Noise, PairedTest } from './statistics.js';
import type { Trials } from './trials.js';

/**
 * While no plan has wavered: four hits with the culprits and four misses without (counting the run alone). An
 * outcome that is mere chance passes for that at most once in 256 times, at a rate of one half.
 */
export const STEADY_HITS = 4;
const STEADY_MISSES = { onlyCulprit: 3, eachOfSeveral: 2 };
/** A polluter that works most of the time lets an innocent in through one lucky miss, but hardly through this many. */
const MISSES_IN_ALL = 4;
const EXTRA_RUNS_WHEN_WEAKENED = 2;
const MOST_PAIRS = 120;
const MOST_MISSES_IN_A_ROW = 25;
export const SEARCH_ODDS = 20;

/** The list without this suspect, but with all that came with it: its file, or the files that its file needs. */
export function without(suspects: Suspect[], suspect: Suspect, lab: Lab): Suspect[] {
  const rest = suspects.filter((other) => other !== suspect);
  const left = suspect.kind === 'load' ? lab.prerequisites(suspect.file) : [suspect.file];
  const loads = left.filter((file) => !rest.some((other) => other.file === file)).map((file) => loadSuspect(file));
  const weaker = suspects.flatMap((other) => (other === suspect ? loads : [other]));
  // The victim's own file is loaded in any case.
  return lab.planKey(weaker) === lab.planKey(rest) ? rest : weaker;
}

/** The list with the first test whose hooks do the same without it replaced by those hooks. */
async function blameHooks(suspects: Suspect[], trials: Trials, noise?: Noise): Promise<Suspect[] | undefined> {
  for (const suspect of trials.lab.hooksOnly ? suspects : []) {
    if (suspect.kind !== 'test' || !suspect.test.hooks) continue;
    const hollow = suspects.map((other): Suspect => (other === suspect ? { ...suspect, kind: 'hook' } : other));
    if (await trials.holds(hollow, noise, SEARCH_ODDS)) return hollow;
  }
  return undefined;
}

export interface Owed {
  /** Fresh hits with the candidates. */
  hits: number;
  /** One of them was the last probe of the search. */
  credit: boolean;
  /** More runs of each kind than the least. */
  extra: number;
}

export async function confirmSteady(candidates: Suspect[], trials: Trials, owed: Owed): Promise<Suspect[] | undefined> {
  if (candidates.length === 0) return undefined;
  const { extra } = owed;
  // Weaker candidates are one more chance for luck, so they raise the price.
  const again = (weaker: Suspect[]): Promise<Suspect[] | undefined> =>
    confirmSteady(weaker, trials, { ...owed, credit: false, extra: EXTRA_RUNS_WHEN_WEAKENED });
  const controls = candidates.map((suspect) => without(candidates, suspect, trials.lab));
  const fresh = extra + (candidates.length === 1 ? STEADY_MISSES.onlyCulprit : STEADY_MISSES.eachOfSeveral);
  const misses = candidates.map((suspect) =>
    Math.max(fresh, MISSES_IN_ALL - trials.missesWithout(suspect, candidates)),
  );
  for (let round = 0; round < Math.max(...misses); round += 1) {
    for (const control of controls.filter((_, at) => round < (misses[at] ?? 0))) {
      const hit = trials.tally(control).hits > 0 || (await trials.hit(control));
      if (trials.wavers(control)) return undefined;
      if (hit) return again(control);
    }
    if (round > 0) continue;
    const hooks = await blameHooks(candidates, trials);
    if (hooks) return again(hooks);
    // The hits come between the misses, so that a lasting change, such as a service going down, cannot pass for one.
    for (let run = Number(owed.credit); run < owed.hits + extra; run += 1) {
      if (!(await trials.hit(candidates))) return undefined;
    }
  }
  // A control in which the victim never ran says nothing about the suspect that it lacks.
  if (controls.some((control) => trials.seen(control).includes('unclear'))) return undefined;
  return trials.wavers(candidates) ? undefined : candidates;
}

export async function confirmNoisy(
  candidates: Suspect[],
  trials: Trials,
  noise: Noise,
): Promise<Suspect[] | undefined> {
  if (candidates.length === 0) return undefined;
  const controls = candidates.map((suspect) => without(candidates, suspect, trials.lab));
  for (const control of controls) {
    if (await trials.holds(control, noise, SEARCH_ODDS)) return confirmNoisy(control, trials, noise);
  }
  const hooks = await blameHooks(candidates, trials, noise);
  if (hooks) return confirmNoisy(hooks, trials, noise);

  let open = controls.map((control) => ({ control, test: new PairedTest() }));
  let missesInARow = 0;
  for (let pair = 0; pair < MOST_PAIRS && missesInARow < MOST_MISSES_IN_A_ROW; pair += 1) {
    const hit = await trials.hit(candidates);
    missesInARow = hit ? 0 : missesInARow + 1;
    for (const { control, test } of open) {
      const outcome = await trials.run(control);
      if (outcome !== 'unclear') test.add(hit, outcome === trials.target);
      if (test.verdict === 'idle') return confirmNoisy(control, trials, noise);
    }
    open = open.filter(({ test }) => test.verdict !== 'matters');
    if (open.length === 0) return candidates;
  }
  return undefined;
}
