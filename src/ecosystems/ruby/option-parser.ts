// Splits arguments as Ruby's OptionParser does, which Minitest, Rails and RSpec all use.
import { type GivenOption, splitOptions } from '../given-options.js';

/** An option's spellings. The first is its name. */
type Spellings = readonly string[];

export interface OptionTable {
  switches: Spellings[];
  /** These take the next word, even one that starts with a dash. */
  required: Spellings[];
  /** These take the next word unless it starts with a dash. */
  optional: Spellings[];
  /** These take a value only within their own word: `--fail-fast=3`, `-Werror`. */
  attached: Spellings[];
}

/** Options written as running text, with `|` between the spellings of one. */
export function optionList(text: string): Spellings[] {
  return text
    .trim()
    .split(/\s+/)
    .map((option) => option.split('|'));
}

function lookUp(spelling: string, table: OptionTable): { name: string; kind?: keyof OptionTable } {
  const wanted = spelling.startsWith('--') ? spelling.toLowerCase().replaceAll('_', '-') : spelling;
  const kinds = Object.keys(table) as (keyof OptionTable)[];
  const known = kinds.flatMap((kind) => table[kind].map((spellings) => ({ kind, spellings })));
  const abbreviated = known.filter(({ spellings }) => spellings.some((each) => each.startsWith(wanted)));
  const found =
    known.find(({ spellings }) => spellings.includes(wanted)) ??
    (abbreviated.length === 1 ? abbreviated[0] : undefined);
  return { name: found?.spellings[0] ?? spelling, kind: found?.kind };
}

/** A plugin's option is not in the table, so the word after it is its value unless that names tests. */
const NAMES_TESTS = /\.rb(\W|$)|^(\.\/)?(test|spec)s?(\/|$)/;

function takes(kind: keyof OptionTable | undefined, next: string): boolean {
  if (kind === 'required') return true;
  return !next.startsWith('-') && (kind === 'optional' || (kind === undefined && !NAMES_TESTS.test(next)));
}

/** The options among the words. What is not returned is a path. */
export function optionsIn(args: readonly string[], table: OptionTable): GivenOption[] {
  return splitOptions(args, (spelling) => {
    const { name, kind } = lookUp(spelling, table);
    return {
      name,
      isSwitch: kind === 'switches',
      valuesAmong: ([next]) => Number(next !== undefined && takes(kind, next)),
    };
  });
}
