// Flattens a script into the commands that it runs, through other scripts and make.

import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import type { Script } from '../ecosystems/ecosystem.js';
import { ecosystems, scriptEnvironment } from '../ecosystems/registry.js';
import type { TestCommand } from '../model/project.js';
import { type Environment, quote } from '../text/shell.js';
import { type CommandContext, expandedWordsOf, splitLine, withoutRedirection, wordsOf } from './shell-syntax.js';
import { unwrap } from './test-command.js';

const DEEPEST_SCRIPT = 8;
/** These change the shell for what follows, or are part of a larger construct, so the script cannot be taken apart. */
const SHELL_WORD = /^(if|for|while|until|case|source|eval|trap|ulimit|umask|unset|pushd|\.|\{|\(.*|!)$/;
/** `|| exit 1` and its like add nothing to a chain. */
const IDLE_ALTERNATIVE = /^(exit( \S+)?|true|:)$/;

export interface Step {
  /** As it is written, with the arguments that were passed on to it. */
  line: string;
  /** Its program and arguments, without wrappers. Undefined where only a shell can run it. */
  argv?: string[];
  env: Environment;
  /** The absolute path of the folder that it runs in. */
  folder: string;
  /** The names of the scripts that lead to it, the outermost first. */
  scripts: string[];
}

interface Scope extends Omit<Step, 'line' | 'argv'>, Omit<CommandContext, 'root'> {
  depth: number;
  /** How the text of a script becomes steps. */
  read(text: string, scope: Scope): Step[];
}

const withArguments = (line: string, args: string[]): string =>
  [line, ...args.map((word) => quote(word, 'posix'))].join(' ');

function commandsOf(text: string): string[][] | undefined {
  const pieces = splitLine(text);
  const pipelines: string[][] = [];
  for (const [at, { text: piece, operator }] of pieces.entries()) {
    const before = pieces[at - 1]?.operator;
    if (before === '||' && IDLE_ALTERNATIVE.test(piece)) continue;
    if (before === '||' || operator === '&' || SHELL_WORD.test(piece.split(/\s/)[0] ?? '')) return undefined;
    if (before === '|') pipelines.at(-1)?.push(piece);
    else pipelines.push([piece]);
  }
  return pipelines;
}

/** What make would run, from its dry run. Each line has a shell of its own. */
function stepsOfMake([program = '', ...args]: string[], scope: Scope): Step[] | undefined {
  if (!/^g?make$/.test(program) || args.some((word) => /^(-C|--directory)/.test(word))) return undefined;
  const { stdout, status } = spawnSync(program, ['--dry-run', '--no-print-directory', ...args], {
    cwd: scope.folder,
    env: { ...process.env, ...scriptEnvironment(scope.env, scope.folder) },
    encoding: 'utf8',
  });
  const makefile = ['GNUmakefile', 'makefile', 'Makefile']
    .map((name) => path.join(scope.folder, name))
    .find(existsSync);
  if (status !== 0 || !makefile) return undefined;
  // A dry run does not show the variables that make exports.
  if (/^\s*(\S+:\s*)?export\b|^\.(EXPORT_ALL|ONESHELL)/m.test(readFileSync(makefile, 'utf8'))) return undefined;
  const lines = stdout.replace(/[ \t]*\\\n[ \t]*/g, ' ').split('\n');
  // The dry run already holds the lines of a make that make starts.
  const own = lines.filter((line) => line.trim() && !/^\s*(\S*\/)?g?make\b/.test(line));
  return own.flatMap((line) =>
    scope.read(line, { ...scope, scripts: [...scope.scripts, [program, ...args].join(' ')] }),
  );
}

function stepsOfCommand(pipeline: string[], words: string[], scope: Scope): Step[] {
  const unwrapped = unwrap(words);
  const inner = { ...scope, env: { ...scope.env, ...unwrapped.env }, depth: scope.depth + 1 };
  const measured = ecosystems.map((each) => each.withoutCoverage?.(unwrapped.argv, scope.folder)).find(Boolean);
  if (measured && measured[0] !== unwrapped.argv[0]) return stepsOfCommand(pipeline, measured, inner);
  const argv = measured ?? unwrapped.argv;
  const step = { ...inner, line: pipeline.join(' | '), argv };
  if (scope.depth >= DEEPEST_SCRIPT) return [step];
  const called = ecosystems.map(({ scripts }) => scripts?.runBy(argv, scope.folder)).find(Boolean);
  const ofScript = ({ name, text, args }: Script): Step[] =>
    scope.read(withArguments(text, args), { ...inner, scripts: name ? [...scope.scripts, name] : scope.scripts });
  return called?.flatMap(ofScript) ?? stepsOfMake(argv, inner) ?? [step];
}

function flatten(text: string, outer: Scope): Step[] {
  const pipelines = commandsOf(text);
  if (!pipelines) return [{ ...outer, line: text }];
  let scope = outer;
  return pipelines.flatMap((pipeline): Step[] => {
    const first = withoutRedirection(pipeline[0] ?? '');
    const isShellCommand = /^(cd|export|set|\w+=\S*$)\b/.test(first);
    // A substitution runs a command, so it is made only where its result is needed.
    const written = wordsOf(first, { ...scope, root: scope.folder });
    const words = written ?? (isShellCommand ? expandedWordsOf(first, scope.folder, scope.env) : undefined);
    if (!words) return [{ ...scope, line: pipeline.join(' | ') }];
    const [program = '', ...args] = words;
    const { argv, env } = unwrap(['export', 'set'].includes(program) ? args : words);
    if (program === 'cd') scope = { ...scope, folder: path.resolve(scope.folder, args[0] ?? '.') };
    else if (argv.length === 0 || program === 'set') scope = { ...scope, env: { ...scope.env, ...env } };
    else return stepsOfCommand(pipeline, words, scope);
    return [];
  });
}

/** The steps of a command, such as `npm test`, in their order. */
export function stepsOf(line: string, { root, ...context }: CommandContext, env: Environment = {}): Step[] {
  return flatten(line, { ...context, folder: root, env, scripts: [], depth: 0, read: flatten });
}

/** A step that holds `$FLAGS` or `$(find …)`, as the steps that it comes to. Undefined if it needs a shell anyway. */
export function expanded(step: Step, { root: _, ...context }: CommandContext): Step[] | undefined {
  const [pipeline, ...others] = commandsOf(step.line) ?? [];
  const words = pipeline && expandedWordsOf(withoutRedirection(pipeline[0] ?? ''), step.folder, step.env);
  if (!words || others.length > 0) return undefined;
  return stepsOfCommand(pipeline, words, { ...context, ...step, depth: 0, read: flatten });
}

/** Takes each command for a step, also in the branches, pipes and subshells that `flatten` leaves to a shell. */
function skim(text: string, scope: Scope): Step[] {
  return splitLine(text.replace(/[()]/g, ' ')).flatMap((piece) => {
    const line = withoutRedirection(piece.text).replace(/^(then|else|do)\s+/, '');
    return stepsOfCommand([line], wordsOf(line, { ...scope, root: scope.folder }) ?? line.split(/\s+/), scope);
  });
}

/** The commands that this one may end up running, as far as the scripts show, to tell which runner it calls. */
export function commandsWithin({ argv, shell, text }: TestCommand, folder: string): string[][] {
  const scope = { folder, hasFiles: false, env: {}, scripts: [], depth: 0, read: skim };
  return (shell ? skim(text, scope) : stepsOfCommand([text], argv, scope)).map((step) => step.argv ?? []);
}
