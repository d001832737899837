import type { Run } from '../../model/run.js';
import type { Suspect } from '../../model/suspect.js';
import { readVictim, stepsMissed, type VictimResult } from '../../model/victim-result.js';
import type { Outcome, Verification } from '../../search/lab.js';
import { candidateCommands, forCommand, rehearse, safeToPaste } from './candidate-commands.js';
import type { Experiment } from './experiment.js';
import { conditionsOf, judge, planOf } from './experiment.js';
import type { Tools } from './tools.js';

/** Runs commands for the plan through a shell, the runner's own first, until one fails as the victim did. */
export async function verifyCommand(
  tools: Tools,
  experiment: Experiment,
  suspects: Suspect[],
  tries: number,
): Promise<Verification> {
  const { victim } = experiment;
  // The command gets the whole time limit, which is what shows that a hang is one.
  const conditions = conditionsOf(experiment, false);
  // A victim that is to fail alone may do so with a message of its own.
  const outcomeOf = (result: VictimResult): Outcome =>
    suspects.length === 0 && result.status === 'failed' ? 'failed' : judge(experiment, result);
  const plan = forCommand(planOf(experiment, suspects));
  const read = (run: Run, native: boolean): VictimResult => {
    if (native && tools.open.adapter.traits.exitStatusOnly) {
      return run.exit.code === 0 ? { status: 'passed' } : { status: 'failed', message: victim.message };
    }
    const result = readVictim(run, victim, plan);
    const complete = victim.kind !== 'test' || victim.countsInAnyTestExcept || stepsMissed(run, plan) === 0;
    if (!complete || (result.status === 'failed' && run.exit.code === 0))
      return { status: 'unclear', reason: 'not the right command' };
    return result;
  };
  let passes = 0;
  let isHarmful = false;
  const rehearsedSeed = await rehearse(tools, experiment.run, plan, conditions);
  for (const { command, native, start } of candidateCommands(tools.open, experiment.run, plan, rehearsedSeed)) {
    // Native commands differ mostly in their seed, so after two that ran the right tests and passed, the rest are skipped.
    if (native && (isHarmful || passes >= 2 * tries)) continue;
    for (let attempt = 0; attempt < tries; attempt += 1) {
      const reader = {
        key: 'command',
        read: (run: Run) => ({ ...read(run, native), endangered: run.files?.endangered }),
        describe: (result: VictimResult & { endangered?: string[] }) =>
          `the command ${result.status === 'unclear' ? 'does not fit' : result.status}`,
      };
      const { endangered, ...result } = await tools.prober.command(command, conditions, reader, start);
      const outcome = outcomeOf(result);
      // What is printed for a harmful plan is a `replay`, so that is the one to have been run.
      if (outcome === 'failed' && native && endangered?.length) isHarmful = true;
      else if (outcome === 'failed')
        return { verified: safeToPaste(tools, experiment.run, plan, { command, native }, endangered), passes };
      if (outcome !== 'passed') break;
      passes += 1;
    }
  }
  return { passes };
}
