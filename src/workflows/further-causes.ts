import type { Failure } from '../model/failure.js';
import type { Suspect } from '../model/suspect.js';
import { FIRST_METHOD } from '../search/fallbacks.js';
import { accusedOf } from '../search/verdict.js';
import type { Background, Investigation } from './isolate/isolate.js';
import { investigate } from './isolate/isolate.js';
import { conditionsOf, probeVictim, runsWarm } from './lab/experiment.js';
import type { Tools } from './lab/tools.js';
import { targetOf } from './triage/target.js';

/**
 * Investigates a failure again and again, each time without the polluters found so far, until the rest of its order
 * lets it pass. `known` are polluters to leave out from the start.
 */
export async function* causesOf(
  tools: Tools,
  background: Background,
  failure: Failure,
  known: Suspect[] = [],
): AsyncIterable<Investigation> {
  const found = [...known];
  let method = FIRST_METHOD;
  for (let victim = failure; ; ) {
    const run = { ...background.run, history: background.run.history.without(found) };
    if (found.length > 0) {
      const experiment = { run, ...(await targetOf(tools.prober, background.run, failure)), method };
      const suspects = run.history.suspectSets(experiment.victim, experiment.end.step).at(-1) ?? [];
      if (suspects.length === 0) return;
      tools.progress.show({ type: 'phase', phase: 'running the order without the culprits' });
      const conditions = conditionsOf(experiment, runsWarm(tools, method));
      const { result } = await probeVictim(tools.prober, experiment, suspects, conditions);
      if (result.status !== 'failed') return;
      // Another polluter may break it in another way.
      victim = { ...failure, message: result.message };
    }
    const investigation = await investigate(tools, found.length > 0 ? { ...background, run } : background, victim);
    yield investigation;
    if (investigation.diagnosis.verdict !== 'polluted') return;
    found.push(...accusedOf(investigation.diagnosis));
    method = investigation.experiment.method;
  }
}
