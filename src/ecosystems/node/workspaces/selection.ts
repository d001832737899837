// Reads which packages, and which script in them, a command of npm, pnpm, Yarn, Bun or Lerna is for.
import { flagList } from '../../../protocol/arguments.cjs';

export interface Selection {
  /** Patterns for the packages' names or folders. None: all packages. */
  include: string[];
  exclude: string[];
  /** A single folder, which need not be a package of a workspace. */
  folder?: string;
  /** Undefined where `args` is a whole command. */
  script?: string;
  args: string[];
}

/** Each field lists flags, apart from the first two. */
interface Syntax {
  /** The words before the script's name. */
  commands: RegExp;
  /** Those that by themselves choose all packages. */
  spreading?: RegExp;
  all?: string;
  include: string;
  exclude?: string;
  folder?: string;
  /** The others that take a value. */
  valued?: string;
  /** All that follows the script's name is the script's, and not only what follows `--`. */
  passesOnRest?: boolean;
}

const SYNTAXES: Record<string, Syntax> = {
  npm: {
    commands: /^(run|run-script|exec)$/,
    all: '--workspaces -ws --ws',
    include: '--workspace -w',
    folder: '--prefix -C',
    valued: '--loglevel',
  },
  pnpm: {
    commands: /^(recursive|multi|m|run|run-script|exec)$/,
    spreading: /^(recursive|multi|m)$/,
    all: '-r --recursive',
    include: '--filter -F --filter-prod',
    folder: '--dir -C',
    valued: '--workspace-concurrency --reporter --loglevel --resume-from --test-pattern',
    passesOnRest: true,
  },
  yarn: {
    commands: /^(workspaces|foreach|run|exec)$/,
    spreading: /^workspaces$/,
    include: '--include --from workspace',
    exclude: '--exclude',
    folder: '--cwd',
    valued: '--jobs -j',
    passesOnRest: true,
  },
  bun: {
    commands: /^run$/,
    all: '--workspaces',
    include: '--filter -F',
    folder: '--cwd',
    valued: '--elide-lines',
    passesOnRest: true,
  },
  lerna: {
    commands: /^(run|exec)$/,
    spreading: /^(run|exec)$/,
    include: '--scope',
    exclude: '--ignore',
    valued: '--concurrency --loglevel --npm-client --since',
  },
};

/** Undefined for a command that stays in its own folder. */
export function selectionOf([tool = '', ...words]: string[]): Selection | undefined {
  const syntax = Object.hasOwn(SYNTAXES, tool) ? SYNTAXES[tool] : undefined;
  if (!syntax) return undefined;
  const selection: Selection = { include: [], exclude: [], args: [] };
  const commands: string[] = [];
  let spreads = false;
  for (let word = words.shift(); word !== undefined; word = words.shift()) {
    const [flag = '', ...joined] = word.split('=');
    const isIn = (flags = ''): boolean => flagList(flags).includes(flag);
    const value = (): string => (joined.length > 0 ? joined.join('=') : (words.shift() ?? ''));
    if (word === '--') selection.args.push(...words.splice(0));
    else if (isIn(syntax.all)) spreads = true;
    else if (isIn(syntax.include)) selection.include.push(value());
    else if (isIn(syntax.exclude)) selection.exclude.push(value());
    else if (isIn(syntax.folder)) selection.folder = value();
    else if (selection.script !== undefined && (syntax.passesOnRest || !word.startsWith('-')))
      selection.args.push(word);
    else if (isIn(syntax.valued)) value();
    else if (word.startsWith('-')) continue;
    else if (commands.includes('exec')) selection.args.push(word, ...words.splice(0));
    else if (syntax.commands.test(word)) commands.push(word);
    else selection.script = word === 't' ? 'test' : word;
  }
  spreads ||= commands.some((word) => syntax.spreading?.test(word));
  return spreads || selection.include.length > 0 || selection.folder !== undefined ? selection : undefined;
}
