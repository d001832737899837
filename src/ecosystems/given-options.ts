// What Ruby's OptionParser and Python's argparse have in common.
import { parse } from 'shell-quote';

export interface GivenOption {
  /** The same for all spellings, or the spelling itself for an option that is not known. */
  name: string;
  words: string[];
}

interface Meaning {
  name: string;
  isSwitch: boolean;
  /** How many of the words that follow it are its values. */
  valuesAmong(rest: string[]): number;
}

/** The options among the words. What is not returned names tests. */
export function splitOptions(args: readonly string[], meaningOf: (spelling: string) => Meaning): GivenOption[] {
  const options: GivenOption[] = [];
  const rest = [...args];
  for (let word = rest.shift(); word !== undefined && word !== '--'; word = rest.shift()) {
    const [, spelling, tail] = /^(--[^=]+|-[^-])(.*)$/s.exec(word) ?? [];
    if (spelling === undefined) continue;
    const { name, isSwitch, valuesAmong } = meaningOf(spelling);
    const isCluster = isSwitch && spelling.length === 2 && tail;
    if (isCluster) rest.unshift(`-${tail}`);
    const values = tail ? [] : rest.splice(0, valuesAmong(rest));
    options.push({ name, words: [isCluster ? spelling : word, ...values] });
  }
  return options;
}

export function wordsWithout(options: GivenOption[], names: readonly string[]): string[] {
  return options.filter(({ name }) => !names.includes(name)).flatMap(({ words }) => words);
}

/** The words of a variable that holds options, such as SPEC_OPTS. Nothing in it is expanded. */
export function wordsOfVariable(text = ''): string[] {
  return parse(text, (name) => `$${name}`).map((word) =>
    typeof word === 'string' ? word : 'pattern' in word ? word.pattern : '',
  );
}
