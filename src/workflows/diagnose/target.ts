import type { Failure } from '../../model/failure.js';
import type { PlanEnd } from '../../search/planner.js';
import type { Study } from '../tools.js';
import { VictimLab } from './victim-lab.js';

/** How a plan has to end for this failure to have its chance. `at` is moved to when that last test started. */
export async function endingOf(failure: Failure, study: Study): Promise<{ victim: Failure; ending: PlanEnd }> {
  const { file, name } = failure;
  const { run } = study.history;
  if (failure.kind === 'test') return { victim: failure, ending: { file, step: failure.test } };
  if (failure.kind === 'load') return { victim: failure, ending: { file } };
  const group = name.slice(0, -1);
  const inGroup = (test: { file: string; name: string[] }): boolean =>
    (!file || test.file === file) && group.every((title, depth) => test.name[depth] === title);
  const ran = run.tests.filter(({ test, at }) => inGroup(test) && at <= failure.at);
  if (name.at(-1) === 'before all' || ran.length === 0) {
    const { skipped: _, ...step } = run.declared.find((test) => inGroup(test) && !test.skipped) ?? {
      file: '',
      name: [],
    };
    return { victim: failure, ending: step.file ? { file: step.file, step } : { file } };
  }
  const endWith = (position: number): { victim: Failure; ending: PlanEnd } => {
    const { test, lane, at } = ran[position] as (typeof ran)[number];
    return { victim: { ...failure, lane, at }, ending: { file: test.file, step: test } };
  };
  // A stray rejection surfaces late, so the test that sets it off is found first: the end of the shortest prefix.
  let [low, high] = [failure.kind === 'unhandled' ? 0 : ran.length - 1, ran.length - 1];
  while (low < high) {
    const middle = Math.floor((low + high) / 2);
    const { victim, ending } = endWith(middle);
    const [before = []] = study.history.suspectSets(victim, ending.step);
    const outcome = await new VictimLab(study, victim, ending, { quick: false, loose: false }).probe(before);
    [low, high] = outcome === 'failed' ? [low, middle] : [middle + 1, high];
  }
  return endWith(high);
}
