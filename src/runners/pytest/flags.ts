// Splits pytest's arguments, by the options that pytest itself has listed.

import { type GivenOption, splitOptions } from '../../ecosystems/given-options.js';
import { flagList } from '../../protocol/arguments.cjs';
import type { PytestOption } from './setup.js';

/** What undoes an option of `addopts` from the command line. */
export const NEGATIONS: Record<string, string> = {
  maxfail: '--maxfail=0',
  numprocesses: '-n0',
  cov_source: '--no-cov',
  reruns: '--reruns=0',
  random_order_enabled: '--random-order-bucket=none',
  random_order_bucket: '--random-order-bucket=none',
  random_order_seed: '--random-order-bucket=none',
};

/** These choose tests by an earlier run, wait for a person or ask for the whole suite, and nothing undoes them. */
export const IRREVOCABLE = flagList(`
  lf failedfirst newfirst stepwise stepwise_skip looponfail usepdb trace error_on_failed_ordering`);

/** These choose tests, their order or a report, all of which a reproduction does its own way. */
export const REPLACED = [
  ...Object.keys(NEGATIONS),
  ...IRREVOCABLE,
  ...flagList(`
    keyword markexpr deselect pyargs ignore ignore_glob dist distload tx maxprocesses reruns_delay randomly_seed
    randomly_reorganize xmlpath htmlpath report_log cov_report cov_fail_under cov_branch cov_append cov_config
    cacheclear durations splits group`),
];

/** An option of a conftest.py is not listed, so the word after it is its value unless that names tests. */
const NAMES_TESTS = /\.py(::|$)|(^|\/)test(s|ing)?(\/|$)/;

function valuesTaken(option: PytestOption | undefined, rest: string[]): number {
  const firstFlag = rest.findIndex((word) => /^-\D/.test(word));
  const available = firstFlag < 0 ? rest.length : firstFlag;
  if (!option) return NAMES_TESTS.test(rest[0] ?? '') ? 0 : Math.min(1, available);
  const { values } = option;
  return Math.min(typeof values === 'number' ? values : values === '*' || values === '+' ? available : 1, available);
}

/** The options among the words. What is not returned is a path or a node id. */
export function flagsIn(args: string[], options: PytestOption[]): GivenOption[] {
  return splitOptions(args, (spelling) => {
    const option = options.find(({ spellings }) => spellings.includes(spelling));
    const name = option?.name ?? spelling;
    return { name, isSwitch: option?.values === 0, valuesAmong: (rest) => valuesTaken(option, rest) };
  });
}

/** One text that pytest splits into these words, as it does with `addopts`. */
export function asAddopts(words: string[]): string {
  return words.map((word) => (/^[\w./:,+=@%-]+$/.test(word) ? word : `"${word.replace(/["\\]/g, '\\$&')}"`)).join(' ');
}
