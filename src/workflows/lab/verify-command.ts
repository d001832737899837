import { unhandledIn } from '../../model/failure.js';
import type { RunRecord } from '../../model/run.js';
import type { Suspect } from '../../model/suspect.js';
import { readVictim, stepsMissed } from '../../model/victim-result.js';
import type { Outcome, Verification } from '../../search/lab.js';
import { NATIVE_COMMANDS } from '../../search/policy.js';
import { candidateCommands, forCommand, safeToPaste } from './candidate-commands.js';
import { type Experiment, judge, planOf } from './experiment.js';
import { runForOthers } from './needed-variables.js';
import type { Tools } from './tools.js';

/** Runs commands for the plan through a shell, the runner's own first, until one fails as the victim did. */
export async function verifyCommand(
  tools: Pick<Tools, 'open' | 'sandbox'>,
  experiment: Experiment,
  suspects: Suspect[],
  tries: number,
): Promise<Verification> {
  const {
    run,
    victim,
    method: { restore },
  } = experiment;
  const plan = forCommand(planOf(experiment, suspects));
  const outcomeOf = (record: RunRecord, native: boolean): Outcome => {
    if (native && run.traits.exitStatusOnly) return record.exit.code === 0 ? 'passed' : 'failed';
    const result = readVictim(record, victim, plan);
    const complete = victim.kind !== 'test' || victim.countsInAnyTestExcept || stepsMissed(record, plan) === 0;
    if (!complete || (result.status === 'failed' && record.exit.code === 0)) return 'unclear';
    // A victim that is to fail alone may do so with a message of its own.
    return suspects.length === 0 && result.status === 'failed' ? 'failed' : judge(experiment, result);
  };
  // A warm process finds a seed that keeps the plan's order, which saves the runner a boot of its own for that.
  const needsSeed = run.traits.rehearses && plan.steps.length > 1;
  const rehearsal = needsSeed ? await run.probe(plan, { restore, warm: true, job: { seekSeed: true } }) : undefined;
  let passes = 0;
  let isHarmful = false;
  // Where a failure comes only at times, one run cannot tell whether it needs a variable.
  const steady = tries === 1 ? run : { ...run, removable: undefined };
  for (const candidate of candidateCommands(tools.open, run, plan, rehearsal?.seed)) {
    const shows = (record: RunRecord): boolean => outcomeOf(record, candidate.native) === 'failed';
    if (candidate.native && (isHarmful || passes >= NATIVE_COMMANDS.passing * tries)) continue;
    for (let attempt = 0; attempt < tries; attempt += 1) {
      // The command gets the whole time limit, which is what shows that a hang is one.
      const { record, command } = await runForOthers(steady, plan, candidate, { victim, restore }, shows);
      const outcome = outcomeOf(record, command.native);
      // What is printed for a harmful plan is a `replay`, so that is the one to have been run.
      if (outcome === 'failed' && command.native && record.endangered?.length) isHarmful = true;
      else if (outcome === 'failed')
        return {
          verified: safeToPaste(tools, run, plan, command, record),
          unhandled: unhandledIn(record),
          passes,
        };
      if (outcome !== 'passed') break;
      passes += 1;
    }
  }
  return { passes };
}
