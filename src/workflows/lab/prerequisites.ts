import { unloadedIn } from '../../model/run.js';
import { fewest } from '../../search/shrink.js';
import type { FailingRun } from './failing-run.js';

/** A file has failed to load in a subset. Finds the earlier files that it needs; false if there are none to add. */
export async function learnPrerequisites({ planner, history, probe }: FailingRun, file: string): Promise<boolean> {
  if (planner.prerequisites.has(file)) return false;
  const broken = new Set(unloadedIn(history.run));
  const earlier = history.files
    .slice(0, Math.max(0, history.files.indexOf(file)))
    .filter((other) => !broken.has(other));
  const loads = async (files: string[]): Promise<boolean> => {
    const record = await probe({ files: planner.guarded([...files, file]), steps: [] }, { warm: true });
    return (
      record.ready &&
      record.loads.some((load) => load.file === file) &&
      record.errors.every(({ kind }) => kind !== 'load')
    );
  };
  const needed = broken.has(file) ? undefined : await fewest(earlier, loads);
  planner.prerequisites.set(file, needed ?? []);
  return needed !== undefined;
}
