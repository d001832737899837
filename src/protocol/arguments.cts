/** Which of a runner's flags take the words after them. Every other flag is a switch, or has its value after `=`. */
export interface FlagSyntax {
  one: readonly string[];
  /** These take the next word unless it is a flag, and do without one too. */
  optional?: readonly string[];
  /** These take every word up to the next flag. */
  many?: readonly string[];
  /** Where these are listed, each in all its spellings, a flag that is in no list counts as `optional`. */
  switches?: readonly string[];
  /** A switch takes a `true` or `false` that follows it. */
  booleanWords?: boolean;
  /** The value of a flag in `one` may start with a dash. */
  dashedValues?: boolean;
  /** `-ab` means `-a -b`. */
  clusters?: boolean;
  /** The one name for all spellings of a flag, such as `-t` and `--test-name-pattern`. It gets no `=value`. */
  nameOf?(spelling: string): string;
}

export interface SplitArguments {
  /** Each flag with its values. */
  flags: string[][];
  positionals: string[];
}

type Naming = Pick<FlagSyntax, 'nameOf'>;

/** The name of the flag in a word such as `-t=x`. */
function nameIn(word: string, { nameOf = String }: Naming): string {
  return nameOf(word.replace(/=.*/s, ''));
}

/** `-w2` stays whole: what follows its letter is a value. */
function unclustered(word: string, { clusters }: FlagSyntax): string[] {
  const [, letters, value = ''] = (clusters && /^-([a-z]{2,})(=.*)?$/is.exec(word)) || [];
  return letters ? [...letters].map((letter, at) => `-${letter}${at === letters.length - 1 ? value : ''}`) : [word];
}

/** Whether a flag, with the values that it has so far, takes this word too. */
function takes([flag = '', ...values]: string[], word: string, syntax: FlagSyntax): boolean {
  if (flag.includes('=')) return false;
  if (syntax.switches && flag.startsWith('--no-')) return false;
  const name = nameIn(flag, syntax);
  const isAmong = (names: readonly string[] = []): boolean => names.some((each) => nameIn(each, syntax) === name);
  const isPlain = !word.startsWith('-');
  if (isAmong(syntax.many)) return isPlain;
  if (values.length > 0) return false;
  if (isAmong(syntax.one)) return isPlain || Boolean(syntax.dashedValues);
  const isOptional = isAmong(syntax.optional) || (syntax.switches !== undefined && !syntax.switches.includes(flag));
  return isOptional ? isPlain : Boolean(syntax.booleanWords) && /^(true|false)$/.test(word);
}

export function splitArguments(args: readonly string[], syntax: FlagSyntax): SplitArguments {
  const split: SplitArguments = { flags: [], positionals: [] };
  let open: string[] | undefined;
  for (const word of args) {
    if (word === '--') {
      open = undefined;
    } else if (open && takes(open, word, syntax)) {
      open.push(word);
    } else if (word.startsWith('-')) {
      split.flags.push(...unclustered(word, syntax).map((flag) => [flag]));
      open = split.flags.at(-1);
    } else {
      split.positionals.push(word);
      open = undefined;
    }
  }
  return split;
}

/** The words of all flags but the named ones, whose dotted variants (`--coverage.all`) go with them. */
export function flagsWithout(flags: string[][], names: readonly string[], naming: Naming = {}): string[] {
  return flags.filter(([flag = '']) => !names.some((name) => isFlag(flag, name, naming))).flat();
}

/** The same, and without the flags that `ours` set too: a parser may refuse a flag that comes twice. */
export function flagsBeside(ours: string[], flags: string[][], names: readonly string[], naming: Naming): string[] {
  const set = ours.filter((word) => word.startsWith('-')).map((word) => word.replace(/=.*/s, ''));
  return flagsWithout(flags, [...names, ...set], naming);
}

/** Flags, then files; or the other way round, where the last flag would take a file for its value. */
export function beforeFiles(words: string[], files: string[], syntax: FlagSyntax): string[] {
  const last = splitArguments(words, syntax).flags.at(-1);
  return last && takes(last, files[0] ?? '', syntax) ? [...files, ...words] : [...words, ...files];
}

export function isFlag(word: string, name: string, naming: Naming = {}): boolean {
  const [own, wanted] = [nameIn(word, naming), nameIn(name, naming)];
  return word === name || (!name.includes('=') && (own === wanted || own.startsWith(`${wanted}.`)));
}

/** A long list of flags, written as running text. */
export function flagList(text: string): string[] {
  return text.trim().split(/\s+/);
}
