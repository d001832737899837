import { readVictim } from '../../model/victim-result.js';
import type { Limits } from '../../probe/limits.js';
import type { Lab } from '../../search/lab.js';
import { findRace } from '../../search/race.js';
import { Trials } from '../../search/trials.js';
import { type Experiment, judge, limitsOf } from '../lab/experiment.js';
import type { Attempt } from '../triage/triage.js';

/** A lab whose suspects are whole files, which run beside the victim's file as the runner sees fit. */
function parallelLab(experiment: Experiment, limits: Limits): Lab {
  const { run, victim, method } = experiment;
  const probe: Lab['probe'] = async (suspects) => {
    const wanted = new Set(run.planner.guarded([victim.file, ...suspects.map(({ file }) => file)]));
    const files = run.history.files.filter((file) => wanted.has(file));
    const record = await run.probe(
      { files, steps: [] },
      { job: { mode: 'suite' }, victim, limits, restore: method.restore },
    );
    return judge(experiment, readVictim(record, victim));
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

/** The files that have to overlap for the victim to fail, if there are such. */
export function racingFiles({ experiment, lab, trials }: Attempt): Promise<string[] | undefined> {
  const { history } = experiment.run;
  const { victim } = experiment;
  const before = history.tests(({ test, at }) => test.file !== victim.file || at < victim.at);
  const race = {
    victimFile: victim.file,
    otherFiles: history.files.filter((file) => file !== victim.file),
    overlapping: history.overlapping(victim),
    testsOf: (files: string[]) => files.flatMap((file) => before.filter((suspect) => suspect.file === file)),
  };
  return findRace(race, new Trials(parallelLab(experiment, limitsOf(experiment, lab.evidence)), 'failed'), trials);
}
