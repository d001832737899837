import type { FailingOrder } from '../../model/failing-order.js';
import { formatSpec } from '../../model/test-spec.js';
import { digest } from '../../probe/journal.js';
import { type OpenProject, shownPath } from '../../project/open-project.js';
import { maskTyped } from '../../text/typed-secrets.js';
import type { FailingRun } from '../lab/failing-run.js';

/** What a report has to hold for `mtbisect verify` to run this order again. */
export function failingOrderOf(open: OpenProject, { history, seed, suiteRequest }: FailingRun): FailingOrder {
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
  // Workers load files in turns that differ from run to run.
  return { id: digest({ ...order, loaded: order.loaded.toSorted() }), ...order };
}
