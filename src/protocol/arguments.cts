/** Which of a runner's flags take the words after them. Every other flag is a switch, or has its value after `=`. */
export interface FlagSyntax {
  one: readonly string[];
  /** These take every word up to the next flag. */
  many?: readonly string[];
}

export interface SplitArguments {
  /** Each flag with its values. */
  flags: string[][];
  positionals: string[];
}

export function splitArguments(args: readonly string[], { one, many = [] }: FlagSyntax): SplitArguments {
  const split: SplitArguments = { flags: [], positionals: [] };
  let open: { words: string[]; greedy: boolean } | undefined;
  for (const word of args.filter((arg) => arg !== '--')) {
    if (open && !word.startsWith('-')) {
      open.words.push(word);
      if (!open.greedy) open = undefined;
    } else if (word.startsWith('-')) {
      const words = [word];
      split.flags.push(words);
      open = one.includes(word) || many.includes(word) ? { words, greedy: many.includes(word) } : undefined;
    } else {
      split.positionals.push(word);
    }
  }
  return split;
}

/** The words of all flags but the named ones, whose dotted variants (`--coverage.all`) go with them. */
export function flagsWithout(flags: string[][], names: readonly string[]): string[] {
  return flags.filter(([flag = '']) => !names.some((name) => isFlag(flag, name))).flat();
}

export function isFlag(word: string, name: string): boolean {
  return word === name || word.startsWith(`${name}=`) || word.startsWith(`${name}.`);
}

/** A long list of flags, written as running text. */
export function flagList(text: string): string[] {
  return text.trim().split(/\s+/);
}
