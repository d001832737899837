// Which of the runs that CI left are worked on, and where.

import path from 'node:path';
import { locate } from '../../ci-input/locate.js';
import { folderOf, type Package, packagesAround } from '../../ci-input/logs/packages.js';
import { isGreen, type Source } from '../../ci-input/read-source.js';
import type { CiRun } from '../../model/ci-run.js';
import type { Note, PassedOver } from '../../model/note.js';
/** Each costs at least one run of its suite. */
import { CI_RUNS } from '../../search/policy.js';
import { isWithin, relativePath } from '../../system/paths.js';
import { summarise } from './recipes.js';

export interface ChosenRun {
  source: Source;
  /** Its package, where that is below the folder that the user is in. */
  folder?: string;
}

/** The package that the log names, or else the only one that has the run's files. */
function homeOf({ places = [], files, failed }: CiRun, cwd: string, packages: () => Package[]): string {
  const sample = [...new Set([...failed.flatMap(({ file }) => file ?? []), ...files])].slice(0, CI_RUNS.filesSampled);
  const countIn = (folder: string): number => sample.filter((file) => locate(file, folder, [], true)).length;
  const named = places.length > 0 ? folderOf(places, packages()) : undefined;
  // The banner of the top's script says nothing about the package that it went on to.
  const isAbove = named !== undefined && isWithin(cwd, named);
  if (named && !isAbove && (countIn(named) > 0 || countIn(cwd) === 0)) return named;
  if (sample.length === 0 || countIn(cwd) > 0) return cwd;
  const holders = [...new Set(packages().map(({ folder }) => folder))].filter(
    (folder) => countIn(folder) === sample.length,
  );
  return holders.length === 1 ? (holders[0] ?? cwd) : cwd;
}

/** A retried step, or another job of a matrix, has the same failures under any seed. */
function sameness(source: Source, home: string): string | Source {
  if (source.kind !== 'log') return source;
  const { runner, failed, seed } = source.run;
  const names = failed.map(({ file = '', texts }) => `${path.win32.basename(file)} ${texts[0] ?? ''}`);
  return JSON.stringify([runner, home, names.length > 0 ? [...new Set(names)].sort() : seed]);
}

/** `wantsGreen`: a test has been named, so a green run will do where there is no red one. */
export function chooseRuns(
  sources: Source[],
  cwd: string,
  wantsGreen: boolean,
): { chosen: ChosenRun[]; notes: Note[] } {
  let known: Package[] | undefined;
  const packages = (): Package[] => {
    known ??= packagesAround(cwd);
    return known;
  };
  const anyRed = !sources.every(isGreen);
  const seen = new Set<string | Source>();
  const chosen: ChosenRun[] = [];
  const passedOver = new Map<PassedOver, string[]>();
  for (const source of sources) {
    const home = source.kind === 'recording' ? cwd : homeOf(source.run, cwd, packages);
    const key = sameness(source, home);
    const reasons: [PassedOver, boolean][] = [
      ['green', isGreen(source) && (anyRed || (source.kind === 'log' && !wantsGreen))],
      ['repeated', seen.has(key)],
      ['elsewhere', !isWithin(home, cwd)],
      ['too-many', chosen.length >= CI_RUNS.mostTaken],
    ];
    const [why] = reasons.find(([, holds]) => holds) ?? [];
    if (why !== 'green') seen.add(key);
    if (!why) {
      chosen.push({ source, folder: home === cwd ? undefined : home });
      continue;
    }
    const { runner = source.kind } = summarise(source).summary;
    const name = home === cwd ? runner : `${runner} in ${relativePath(cwd, home)}`;
    passedOver.set(why, [...(passedOver.get(why) ?? []), name]);
  }
  return { chosen, notes: [...passedOver].map(([why, runs]) => ({ code: 'runs-passed-over', why, runs })) };
}
