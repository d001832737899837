// The search only proposes. Nobody is accused until fresh runs, which had no part in choosing the candidates, show
// that each of them makes a difference. The same runs make the answer 1-minimal: a candidate whose absence changes
// nothing is dropped, or weakened from a test to its hooks to the loading of its file.

import { loadSuspect, type Suspect } from '../model/suspect.js';
import type { Lab } from './lab.js';
import {
  EXTRA_RUNS_WHEN_WEAKENED,
  FRESH_MISSES,
  MISSES_IN_ALL,
  MOST_MISSES_IN_A_ROW,
  MOST_PAIRS,
  SEARCH_ODDS,
} from './policy.js';
import { type Noise, PairedTest } from './statistics.js';
import type { Trials } from './trials.js';

/** The control for a suspect: the list without it, but still loading its file, or the files that its file needs. */
export function without(suspects: Suspect[], suspect: Suspect, lab: Pick<Lab, 'prerequisites' | 'planKey'>): Suspect[] {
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
    if (suspects.length === 1 && trials.lab.sharesHooks?.(suspect.test)) continue;
    const hooksOnly = suspects.map((other): Suspect => (other === suspect ? { ...suspect, kind: 'hook' } : other));
    if (await trials.holds(hooksOnly, noise, SEARCH_ODDS)) return hooksOnly;
  }
  return undefined;
}

/** The runs that a confirmation has to make. */
export interface RequiredRuns {
  /** Fresh hits with the candidates. */
  hits: number;
  /** One of them was the last probe of the search. */
  firstHitMade: boolean;
  /** More runs of each kind than the least. */
  extra: number;
}

/** The last run is the explanation's first too. If it misses, the second chance that it gets is paid for in runs. */
async function keepsHitting(candidates: Suspect[], trials: Trials, runs: number): Promise<boolean> {
  const hits = async (count: number): Promise<boolean> =>
    count <= 0 || ((await trials.hit(candidates)) && hits(count - 1));
  if (!(await hits(runs - 1))) return false;
  const surveyed = await trials.lab.probeAndSurvey?.(candidates, trials.target);
  if (surveyed) trials.record(candidates, trials.target);
  return surveyed || hits(1 + (surveyed === undefined ? 0 : EXTRA_RUNS_WHEN_WEAKENED));
}

export async function confirmSteady(
  candidates: Suspect[],
  trials: Trials,
  required: RequiredRuns,
): Promise<Suspect[] | undefined> {
  if (candidates.length === 0) return undefined;
  const { extra } = required;
  const again = (weaker: Suspect[]): Promise<Suspect[] | undefined> =>
    confirmSteady(weaker, trials, { ...required, firstHitMade: false, extra: EXTRA_RUNS_WHEN_WEAKENED });
  const controls = candidates.map((suspect) => without(candidates, suspect, trials.lab));
  const fresh = extra + (candidates.length === 1 ? FRESH_MISSES.onlyCulprit : FRESH_MISSES.eachOfSeveral);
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
    if (!(await keepsHitting(candidates, trials, required.hits + extra - Number(required.firstHitMade))))
      return undefined;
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
      if (test.verdict === 'no-difference') return confirmNoisy(control, trials, noise);
    }
    open = open.filter(({ test }) => test.verdict !== 'difference');
    if (open.length === 0) return candidates;
  }
  return undefined;
}
