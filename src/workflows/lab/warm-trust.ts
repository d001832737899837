// Where the first run was a fork, its failures may be the fork's doing. No verdict stands until a new process has
// shown the failure too, which the printed command usually does. These checks are for the other cases.

import type { Suspect } from '../../model/suspect.js';
import type { Outcome } from '../../search/lab.js';
import { HIGHEST_RATE, LOWEST_RATE } from '../../search/policy.js';
import { rateOf, runsToSee } from '../../search/statistics.js';
import type { Trials } from '../../search/trials.js';
import type { Diagnosis } from '../../search/verdict.js';
import { ForksMislead } from '../forks-mislead.js';
import type { Experiment } from './experiment.js';
import { conditionsOf, probeVictim } from './experiment.js';
import type { Tools } from './tools.js';

/** Whether new processes contradict a plan's warm outcome. Two rounds, as a flaky victim often differs in one. */
export async function differsWhenCold(
  { prober }: Tools,
  experiment: Experiment,
  suspects: Suspect[],
  whenWarm: Outcome,
): Promise<boolean> {
  const agrees = async (warm: boolean): Promise<boolean> =>
    (await probeVictim(prober, experiment, suspects, conditionsOf(experiment, warm))).outcome === whenWarm;
  return !(await agrees(false)) && (await agrees(true)) && !(await agrees(false));
}

/** Without a command, the shortest plan that has failed must do so in a new process. Races are only probed in those. */
export async function checkVerdict(
  { prober }: Tools,
  experiment: Experiment,
  { verdict, reproduce }: Diagnosis,
  trials: Trials,
): Promise<void> {
  if (!experiment.run.history.run.forked || reproduce || verdict === 'race') return;
  const plan = trials.smallest;
  const tries = plan ? runsToSee(Math.min(HIGHEST_RATE, Math.max(LOWEST_RATE, rateOf(trials.tally(plan))))) : 0;
  for (let run = 0; plan && run < tries; run += 1)
    if ((await probeVictim(prober, experiment, plan)).outcome === 'failed') return;
  throw new ForksMislead();
}
