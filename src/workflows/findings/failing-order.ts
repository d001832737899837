import type { FailingOrder } from '../../model/failing-order.js';
import { failureKey, failuresAndCrashOf, testsLeft } from '../../model/failure.js';
import { passesOf } from '../../model/run.js';
import { formatSpec } from '../../model/test-spec.js';
import { digest } from '../../probe/journal.js';
import { type OpenProject, shownPath } from '../../project/open-project.js';
import { maskTyped } from '../../text/typed-secrets.js';
import type { FailingRun } from '../lab/failing-run.js';

const MARK_LENGTH = 8;

/** Stands for a `failureKey` in a report, where all the names of a large suite would not fit. */
export const markOf = (key: string): string => digest(key).slice(0, MARK_LENGTH);

const marksOf = (keys: Iterable<string>): string => Array.from(keys, markOf).join(' ');

/** What a report has to hold for `mtbisect verify` to run this order again. */
export function failingOrderOf(open: OpenProject, { history, seed, suiteRequest, isPart }: FailingRun): FailingOrder {
  const { options, runner, prefix } = open;
  const shown = (file: string): string => shownPath(open, file);
  const { cmd, call, loadPath } = options;
  const masked = (words: string[]): string[] => maskTyped({ argv: words, env: {} }, options).argv;
  const { loads, tests } = history.run;
  const order = {
    runner: runner.name,
    cmd: cmd === undefined ? undefined : masked([cmd])[0],
    call,
    args: masked(options.args),
    loadPath,
    folder: prefix,
    named: (suiteRequest?.files ?? []).map(shown),
    loaded: [...new Set(loads.map(({ file }) => shown(file)))],
    seed,
    seedText: suiteRequest?.seedText,
    unsharded: suiteRequest?.unsharded,
    tests: suiteRequest ? undefined : tests.map(({ test }) => formatSpec({ ...test, file: shown(test.file) })),
  };
  const failed = marksOf(failuresAndCrashOf(history.run).map(failureKey));
  const hasGaps = isPart || testsLeft(history.run).length > 0 || tests.some(({ status }) => status === 'unfinished');
  const passed = suiteRequest && hasGaps ? marksOf(passesOf(history.run)) : undefined;
  // Workers load files in turns that differ from run to run.
  return { id: digest({ ...order, loaded: order.loaded.toSorted() }), ...order, failed, passed };
}
