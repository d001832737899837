import { shrink } from '../../search/shrink.js';
import type { Study } from '../tools.js';

/** The fewest of these files with which `works` holds; undefined if even all of them are not enough. */
export async function fewestFiles(
  files: string[],
  works: (files: string[]) => Promise<boolean>,
): Promise<string[] | undefined> {
  if (files.length === 0 || !(await works(files))) return undefined;
  return shrink(files, { costs: { launch: 1, of: () => 0, groupOf: (file) => file }, reproduces: works });
}

/** A file has failed to load in a subset. Finds the earlier files that it needs; false if there are none to add. */
export async function learnPrerequisites(
  file: string,
  { planner, prober, history, limit, seed }: Study,
): Promise<boolean> {
  if (planner.prerequisites.has(file)) return false;
  const broken = new Set(history.run.errors.filter(({ kind }) => kind === 'load').map((error) => error.file));
  const earlier = history.files
    .slice(0, Math.max(0, history.files.indexOf(file)))
    .filter((other) => !broken.has(other));
  const loads = (files: string[]): Promise<boolean> =>
    prober.job(
      { mode: 'plan', files: [...files, file], steps: [], seed },
      { limits: { total: limit }, warm: true },
      {
        key: 'loads',
        read: (run) =>
          run.ready && run.loads.some((load) => load.file === file) && run.errors.every(({ kind }) => kind !== 'load'),
        describe: (loaded) => (loaded ? 'the files load' : 'a file does not load'),
      },
    );
  const needed = broken.has(file) ? undefined : await fewestFiles(earlier, loads);
  planner.prerequisites.set(file, needed ?? []);
  return needed !== undefined;
}
