// Splits pytest's arguments, by the options that pytest itself has listed.
import { flagList } from '../../protocol/arguments.cjs';
import type { PytestOption } from './setup.js';

export interface Flag {
  /** The option's name, or its spelling where pytest has not listed it. */
  name: string;
  words: string[];
}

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

/** These choose tests by an earlier run, or wait for a person, and nothing undoes them. */
export const IRREVOCABLE = flagList('lf failedfirst newfirst stepwise stepwise_skip looponfail usepdb trace');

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
export function flagsIn(args: string[], options: PytestOption[]): Flag[] {
  const flags: Flag[] = [];
  const rest = [...args];
  for (let word = rest.shift(); word !== undefined && word !== '--'; word = rest.shift()) {
    const [, spelling, tail] = /^(--[^=]+|-[^-])(.*)$/s.exec(word) ?? [];
    if (spelling === undefined) continue;
    const option = options.find(({ spellings }) => spellings.includes(spelling));
    const isCluster = option?.values === 0 && spelling.length === 2 && tail;
    if (isCluster) rest.unshift(`-${tail}`);
    const values = tail ? [] : rest.splice(0, valuesTaken(option, rest));
    flags.push({ name: option?.name ?? spelling, words: [isCluster ? spelling : word, ...values] });
  }
  return flags;
}

/** One text that pytest splits into these words, as it does with `addopts`. */
export function asAddopts(words: string[]): string {
  return words.map((word) => (/^[\w./:,+=@%-]+$/.test(word) ? word : `"${word.replace(/["\\]/g, '\\$&')}"`)).join(' ');
}

export function wordsWithout(flags: Flag[], names: string[]): string[] {
  return flags.filter(({ name }) => !names.includes(name)).flatMap(({ words }) => words);
}
