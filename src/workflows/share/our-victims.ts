import type { Failure } from '../../model/failure.js';
import { loadErrorOf, withoutValues } from '../../model/failure-message.js';
import { KINDS_RUN_WITHOUT_AGENT } from '../../search/policy.js';
import type { Experiment } from '../lab/experiment.js';
import { passingCommand } from '../lab/own-command.js';
import type { Tools } from '../lab/tools.js';

const kindOf = ({ kind, file, message }: Failure): string =>
  kind === 'load' ? loadErrorOf(file, message) : withoutValues(message);

/**
 * Of the victims that seem broken like that of `first`, drops those that we break. An exit status tells of only one
 * test, and what we break fails in a way of its own, so one victim is run for each kind of failure.
 */
export async function withoutOurVictims(
  tools: Pick<Tools, 'open' | 'progress'>,
  first: Experiment,
  victims: Failure[],
): Promise<{ stillFailing: Failure[]; onlyUnderAgent: Set<Failure> }> {
  const isOurs = new Map([[kindOf(first.victim), false]]);
  for (const victim of victims) {
    if (isOurs.has(kindOf(victim)) || isOurs.size > KINDS_RUN_WITHOUT_AGENT) continue;
    const end = { file: victim.file, step: victim.kind === 'test' ? victim.test : undefined };
    isOurs.set(kindOf(victim), (await passingCommand(tools, { ...first, victim, end })) !== undefined);
  }
  return {
    stillFailing: victims.filter((victim) => !isOurs.get(kindOf(victim))),
    onlyUnderAgent: new Set(victims.filter((victim) => !isOurs.has(kindOf(victim)))),
  };
}
