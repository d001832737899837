import { failureKey } from '../../model/failure.js';
import type { VictimResult } from '../../model/victim-result.js';
import { readVictim } from '../../model/victim-result.js';
import type { Conditions, Reader } from '../../probe/probe.js';
import type { Prober } from '../../probe/prober.js';
import type { Lab } from '../../search/lab.js';
import type { RaceCase } from '../../search/race.js';
import type { Experiment } from '../lab/experiment.js';
import { judge } from '../lab/experiment.js';

/** A lab whose suspects are whole files, which run beside the victim's file as the runner sees fit. */
export function parallelLab(prober: Prober, experiment: Experiment, conditions: Conditions): Lab {
  const { run, victim } = experiment;
  const reader: Reader<VictimResult> = {
    key: failureKey(victim),
    read: (probe) => readVictim(probe, victim),
    describe: ({ status }) => `in parallel, the victim ${status === 'unclear' ? 'did not run' : status}`,
  };
  const probe: Lab['probe'] = async (suspects) => {
    const wanted = new Set(run.planner.guarded([victim.file, ...suspects.map(({ file }) => file)]));
    const files = run.history.files.filter((file) => wanted.has(file));
    return judge(experiment, await prober.job({ mode: 'suite', files, steps: [], seed: run.seed }, conditions, reader));
  };
  return {
    launchCost: run.history.bootCost,
    hooksOnly: false,
    jobs: 1,
    probe,
    planKey: (suspects) => suspects.map(({ file }) => file).join('\n'),
    prerequisites: () => [],
    // No command is printed for a race, so one more probe stands in for it.
    verify: async (suspects) =>
      (await probe(suspects)) === 'failed' ? { verified: { command: '', native: true }, passes: 0 } : { passes: 1 },
  };
}

export function raceCaseOf({ run: { history }, victim }: Experiment): RaceCase {
  const before = history.tests(({ test, at }) => test.file !== victim.file || at < victim.at);
  return {
    victimFile: victim.file,
    otherFiles: history.files.filter((file) => file !== victim.file),
    overlapping: history.overlapping(victim),
    testsOf: (files) => files.flatMap((file) => before.filter((suspect) => suspect.file === file)),
  };
}
