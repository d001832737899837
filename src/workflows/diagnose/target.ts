import type { Failure } from '../../model/failure.js';
import type { Prober } from '../../probe/prober.js';
import { FIRST_METHOD } from '../../search/fallbacks.js';
import type { FailingRun } from '../failing-run.js';
import type { Experiment } from './experiment.js';
import { probeVictim } from './experiment.js';

export type Target = Pick<Experiment, 'victim' | 'end'>;

/** How a plan has to end for this failure to be possible. The victim's `at` is moved to when that last test started. */
export async function targetOf(prober: Prober, failingRun: FailingRun, failure: Failure): Promise<Target> {
  const { file, name } = failure;
  const { run } = failingRun.history;
  if (failure.kind === 'test') return { victim: failure, end: { file, step: failure.test } };
  if (failure.kind === 'load') return { victim: failure, end: { file } };
  const group = name.slice(0, -1);
  const inGroup = (test: { file: string; name: string[] }): boolean =>
    (!file || test.file === file) && group.every((title, depth) => test.name[depth] === title);
  const ran = run.tests.filter(({ test, at }) => inGroup(test) && at <= failure.at);
  if (name.at(-1) === 'before all' || ran.length === 0) {
    const { skipped: _, ...step } = run.declared.find((test) => inGroup(test) && !test.skipped) ?? {
      file: '',
      name: [],
    };
    return { victim: failure, end: step.file ? { file: step.file, step } : { file } };
  }
  const endWith = (position: number): Target => {
    const { test, lane, at } = ran[position] as (typeof ran)[number];
    return { victim: { ...failure, lane, at }, end: { file: test.file, step: test } };
  };
  // A stray rejection surfaces late, so the test that sets it off is found first: the end of the shortest prefix.
  let [low, high] = [failure.kind === 'unhandled' ? 0 : ran.length - 1, ran.length - 1];
  while (low < high) {
    const middle = Math.floor((low + high) / 2);
    const { victim, end } = endWith(middle);
    const [before = []] = failingRun.history.suspectSets(victim, end.step);
    const { outcome } = await probeVictim(prober, { run: failingRun, victim, end, method: FIRST_METHOD }, before);
    [low, high] = outcome === 'failed' ? [low, middle] : [middle + 1, high];
  }
  return endWith(high);
}
