import { loadSuspect } from '../../model/suspect.js';
import type { Outcome } from '../../search/lab.js';
import { fewest } from '../../search/shrink.js';
import { type Experiment, IN_NEW_PROCESS, probeVictim } from '../lab/experiment.js';

/** A victim that fails alone in a new way may only lack a file that the suite loads, such as one with helpers. */
export async function learnVictimPrerequisites(experiment: Experiment): Promise<boolean> {
  const { run, victim, end } = experiment;
  const { planner, history } = run;
  if (planner.prerequisites.has(end.file)) return false;
  const loaded = history.run.loads.filter(
    ({ lane, at, file }) => lane === victim.lane && at <= victim.at && file !== end.file,
  );
  const outcomes = new Map<string, Outcome>();
  // With all the files it may fail as it did at first, because one of them pollutes as it loads.
  const isCuredBy = async (files: string[]): Promise<boolean> => {
    const loads = files.map((file) => loadSuspect(file));
    const { outcome } = await probeVictim(experiment, loads, IN_NEW_PROCESS);
    outcomes.set(files.join('\n'), outcome);
    return outcome === 'passed' || outcome === 'failed';
  };
  const needed = await fewest([...new Set(loaded.map(({ file }) => file))], isCuredBy);
  if (!needed || outcomes.get(needed.join('\n')) !== 'passed') return false;
  planner.prerequisites.set(end.file, needed);
  return true;
}
