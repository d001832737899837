// A race fails with the runner's own workers, and never with the same tests one after another.
import { loadSuspect, type Suspect } from '../model/suspect.js';
import { confirmNoisy } from './confirm.js';
import { isolateSteady } from './isolate.js';
import { narrow } from './narrow.js';
import { measureNoise } from './noise.js';
import { RACE_WITHIN_FILE, RUNS_IN_SERIES, SEARCH_ODDS, TRIES_IN_PARALLEL } from './policy.js';
import type { Trials } from './trials.js';

export interface RaceCase {
  victimFile: string;
  /** Every other file of the run. */
  otherFiles: string[];
  /** The files that had a test running while the victim was. */
  overlapping: string[];
  /** The tests of these files that could run before the victim, file by file. */
  testsOf(files: string[]): Suspect[];
}

/** The fewest files that make the victim fail when they run side by side; undefined if that cannot be narrowed. */
async function filesThatRace(all: Suspect[], beside: Suspect[], trials: Trials): Promise<Suspect[] | undefined> {
  const steady = await isolateSteady(all, trials, beside.length > 0 ? [beside] : []);
  if (steady) return steady.culprits;
  const measured = await measureNoise(all, trials);
  if (measured.finding !== 'difference') return undefined;
  const narrowed = await narrow(measured.suspects, trials, { noise: measured.noise, odds: SEARCH_ODDS });
  return narrowed && confirmNoisy(narrowed.candidates, trials, measured.noise);
}

/**
 * For a victim that no serial order has made fail. Gives the files of the race, the victim's among them, or undefined
 * if it is none. The suspects of `inParallel` are whole files.
 */
export async function findRace(race: RaceCase, inParallel: Trials, inSeries: Trials): Promise<string[] | undefined> {
  const { victimFile, otherFiles, overlapping } = race;
  if (overlapping.length === 0) return undefined;
  const all = otherFiles.map((file) => loadSuspect(file));
  let tries = 0;
  while (!(await inParallel.hit(all))) if (++tries === TRIES_IN_PARALLEL) return undefined;

  const withinItsFile = await inParallel.hit([]);
  if (withinItsFile && !overlapping.includes(victimFile)) return undefined;
  const beside = all.filter(({ file }) => overlapping.includes(file));
  const others = withinItsFile ? [] : await filesThatRace(all, beside, inParallel);
  if (!others) return undefined;
  const files = [...others.map(({ file }) => file), victimFile];
  // The same tests in series: a failure there is pollution, and one alone is chance.
  for (const suspects of [race.testsOf(files), []]) {
    if ((await inSeries.fill(suspects, RUNS_IN_SERIES)).hits > 0) return undefined;
  }
  if (!withinItsFile) return files;
  const { parallelRuns, hits, serialRuns } = RACE_WITHIN_FILE;
  if ((await inParallel.fill([], parallelRuns)).hits < hits) return undefined;
  return (await inSeries.fill([], serialRuns)).hits > 0 ? undefined : files;
}
