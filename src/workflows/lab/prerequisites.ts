import { unloadedIn } from '../../model/run.js';
import type { Prober } from '../../probe/prober.js';
import { fewest } from '../../search/shrink.js';
import type { FailingRun } from './failing-run.js';

/** A file has failed to load in a subset. Finds the earlier files that it needs; false if there are none to add. */
export async function learnPrerequisites(
  prober: Prober,
  { planner, history, timeLimit, seed }: FailingRun,
  file: string,
): Promise<boolean> {
  if (planner.prerequisites.has(file)) return false;
  const broken = new Set(unloadedIn(history.run));
  const earlier = history.files
    .slice(0, Math.max(0, history.files.indexOf(file)))
    .filter((other) => !broken.has(other));
  const loads = (files: string[]): Promise<boolean> =>
    prober.job(
      { mode: 'plan', files: planner.guarded([...files, file]), steps: [], seed },
      { limits: { total: timeLimit }, warm: true },
      {
        key: 'loads',
        read: (run) =>
          run.ready && run.loads.some((load) => load.file === file) && run.errors.every(({ kind }) => kind !== 'load'),
        describe: (loaded) => (loaded ? 'the files load' : 'a file does not load'),
      },
    );
  const needed = broken.has(file) ? undefined : await fewest(earlier, loads);
  planner.prerequisites.set(file, needed ?? []);
  return needed !== undefined;
}
