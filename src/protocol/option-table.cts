// A runner's flags as the runner itself defines them, so that no list of ours has to follow its releases.
import type { FlagSyntax } from './arguments.cjs';

export interface Option {
  /** Without dashes. The first is its name, the rest are the other spellings under which the parser knows its type. */
  names: string[];
  takes: 'nothing' | 'one' | 'many';
}

/** In this variable the driver hands the table to the entry module of a runner. */
export const OPTIONS_VARIABLE = 'MTBISECT_OPTIONS';

export const kebabCase = (name: string): string => name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
const camelCase = (name: string): string => name.replace(/-(\w)/g, (_, letter: string) => letter.toUpperCase());

/** The syntax that the parsers of Vitest, Jest and Mocha share. To them a flag that they do not know may have a value. */
export function syntaxOf(options: Option[]): FlagSyntax {
  const names = new Map(options.flatMap(({ names }) => names.map((each) => [camelCase(each), names[0] ?? each])));
  const taking = (takes: Option['takes']): string[] =>
    options
      .filter((option) => option.takes === takes)
      .flatMap(({ names }) => names.map((name) => (name.length > 1 ? `--${name}` : `-${name}`)));
  return {
    one: taking('one'),
    many: taking('many'),
    switches: taking('nothing'),
    booleanWords: true,
    clusters: true,
    nameOf(spelling) {
      const bare = /^-([a-z])\d/i.exec(spelling)?.[1] ?? spelling.replace(/^-+/, '');
      const positive = camelCase(bare.replace(/^no-/, ''));
      return camelCase(names.get(camelCase(bare)) ?? names.get(positive) ?? positive);
    },
  };
}
