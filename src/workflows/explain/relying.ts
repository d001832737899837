// For `--all`: the passing tests that rely on a leak. To mend the leak breaks them.

import { failureKey, failuresOf } from '../../model/failure.js';
import { passesOf } from '../../model/run.js';
import type { Suspect } from '../../model/suspect.js';
import type { Plan, TestInfo } from '../../protocol/job.cjs';
import { testKey } from '../../protocol/test-key.cjs';
import { MOST_RELYING_TRIED } from '../../search/policy.js';
import { accusedOf } from '../../search/verdict.js';
import type { LeakProbes, Subject, Surveyed } from './leak-probes.js';

/** The tests that passed beside the victim, and fail in the same order without these. */
async function failingWithout(
  { experiment: { run, victim } }: Subject,
  writers: Suspect[],
  probes: LeakProbes,
): Promise<Suspect[]> {
  const { history, planner } = run;
  const mended = history.without(writers);
  const lane = mended.tests((execution) => execution.lane === victim.lane);
  const passed = mended.tests((execution) => execution.lane === victim.lane && execution.status === 'passed');
  const last = lane.at(-1);
  if (!last || passed.length === 0) return [];
  const loads = mended.helpers().filter(({ file }) => !writers.some((one) => one.file === file));
  const failed = new Set(
    failuresOf(await probes.run(planner.plan([...loads, ...lane], { file: last.file }), { victim: undefined })).map(
      failureKey,
    ),
  );
  return passed.filter((one) => one.kind === 'test' && failed.has(testKey(one.test)));
}

/** `writers` are the other places that leave the same state. Each test that is named has passed after the culprits, and failed with `ids` undone. */
export async function findRelying(
  subject: Subject,
  probes: LeakProbes,
  { surveyed, ids, writers }: { surveyed: Surveyed; ids: string[]; writers: Suspect[] },
): Promise<TestInfo[]> {
  const { experiment, diagnosis } = subject;
  const candidates = await failingWithout(subject, [...accusedOf(diagnosis), ...writers], probes);
  const relying: TestInfo[] = [];
  for (const candidate of candidates.slice(0, MOST_RELYING_TRIED)) {
    if (candidate.kind === 'load') continue;
    const { test } = candidate;
    const plan: Plan = experiment.run.planner.plan(diagnosis.culprits, { file: test.file, step: test });
    const { stretch } = surveyed;
    const theirs = { ...surveyed, stretch: { ...stretch, until: stretch.until && test }, victim: test };
    const passesWith = async (undone: string[]): Promise<boolean | undefined> => {
      const run = await probes.inspect(theirs, { task: 'undo', ids: undone }, { victim: undefined }, plan);
      return (
        passesOf(run).has(testKey(test)) ||
        (failuresOf(run).some((one) => failureKey(one) === testKey(test)) ? false : undefined)
      );
    };
    if ((await passesWith(ids)) === false && (await passesWith([]))) relying.push(test);
  }
  return relying;
}
