import { failureKey } from '../../model/failure.js';
import { loadSuspect, type Suspect } from '../../model/suspect.js';
import { readVictim, type VictimResult } from '../../model/victim-result.js';
import { confirmNoisy } from '../../search/confirm.js';
import { isolateSteady } from '../../search/isolate.js';
import type { Lab } from '../../search/lab.js';
import { narrow } from '../../search/narrow.js';
import { measureNoise } from '../../search/noise.js';
import { Trials } from '../../search/trials.js';
import type { VictimLab } from './victim-lab.js';

const TRIES_IN_PARALLEL = 5;
const RUNS_IN_SERIES = 6;

/** A lab whose suspects are whole files, which run beside the victim's file as the runner sees fit. */
function parallelLab(serial: VictimLab): Lab {
  const { study, victim } = serial;
  const probe: Lab['probe'] = async (suspects) => {
    const wanted = new Set([victim.file, ...suspects.map(({ file }) => file)]);
    const files = study.history.files.filter((file) => wanted.has(file));
    const reader = {
      key: failureKey(victim),
      read: (run: Parameters<typeof readVictim>[0]) => readVictim(run, victim),
      describe: ({ status }: VictimResult) =>
        `in parallel, the victim ${status === 'unclear' ? 'did not run' : status}`,
    };
    return serial.judge(
      await study.prober.job({ mode: 'suite', files, steps: [], seed: study.seed }, serial.conditions(false), reader),
    );
  };
  return {
    launchCost: study.history.bootCost,
    hooksOnly: false,
    jobs: 1,
    probe,
    planKey: (suspects) => suspects.map(({ file }) => file).join('\n'),
    prerequisites: () => [],
    verify: async (suspects) =>
      (await probe(suspects)) === 'failed' ? { verified: { command: '', native: true }, passes: 0 } : { passes: 1 },
  };
}

/** The fewest files that make the victim fail when they run side by side; none if that cannot be narrowed. */
async function filesThatRace(all: Suspect[], beside: Suspect[], trials: Trials): Promise<Suspect[] | undefined> {
  const steady = await isolateSteady(all, trials, beside.length > 0 ? [beside] : []);
  if (steady) return steady.culprits;
  const measured = await measureNoise(all, trials);
  if (measured.finding !== 'difference') return undefined;
  const narrowed = await narrow(measured.suspects, trials, { noise: measured.noise, odds: 20 });
  return narrowed && confirmNoisy(narrowed.candidates, trials, measured.noise);
}

/**
 * For a victim that no serial order has made fail. Gives the files of a race, the victim's among them, or undefined
 * if it is none: a race fails with the runner's own workers, and never with the same tests one after another.
 */
export async function findRace(serial: VictimLab, inSeries: Trials): Promise<string[] | undefined> {
  const { study, victim } = serial;
  const overlapping = study.history.overlapping(victim);
  if (overlapping.length === 0) return undefined;
  const trials = new Trials(parallelLab(serial), 'failed');
  const all = study.history.files.filter((file) => file !== victim.file).map((file) => loadSuspect(file));
  let tries = 0;
  while (!(await trials.hit(all))) if (++tries === TRIES_IN_PARALLEL) return undefined;

  const withinItsFile = await trials.hit([]);
  if (withinItsFile && !overlapping.includes(victim.file)) return undefined;
  const beside = all.filter(({ file }) => overlapping.includes(file));
  const others = withinItsFile ? [] : await filesThatRace(all, beside, trials);
  if (!others) return undefined;
  const files = [...others.map(({ file }) => file), victim.file];
  // The same tests in series: a failure there is pollution, and one alone is chance.
  const sameTests = study.history.tests(
    ({ test, at }) => files.includes(test.file) && (test.file !== victim.file || at < victim.at),
  );
  const ordered = files.flatMap((file) => sameTests.filter((suspect) => suspect.file === file));
  for (const suspects of [ordered, []]) if ((await inSeries.fill(suspects, RUNS_IN_SERIES)).hits > 0) return undefined;
  // Within one file nothing was compared yet, so the failure has to come back often enough to rule out chance.
  if (withinItsFile && (await trials.fill([], 2 * RUNS_IN_SERIES)).hits < 4) return undefined;
  return withinItsFile && (await inSeries.fill([], 4 * RUNS_IN_SERIES)).hits > 0 ? undefined : files;
}
