import path from 'node:path';
import type { Project } from '../../model/project.js';
import { type FlagSyntax, type SplitArguments, splitArguments } from '../../protocol/arguments.cjs';
import { packageFile } from '../../system/package-files.js';
import type { Command, Environment } from '../../text/shell.js';
import type { InstalledPackage } from './installed.js';
import { withFinder } from './package-manager.js';
import { plugNPlayHome, splitHooks, withHooks } from './plug-n-play.js';

/** Where among the words the runner's executable is named, or -1: `jest`, `node_modules/jest/bin/jest.js`. */
export function executableIndex(argv: string[], name: string): number {
  const isRunner = (word: string): boolean => path.basename(word).replace(/^_|\.[cm]?js$/g, '') === name;
  return argv.findIndex((word) => !word.startsWith('-') && isRunner(word));
}

/** The variable that loads a file of ours, such as `dist/….cjs`, into every Node process of a command. */
export function preloading(file: string, own: Environment): Environment {
  const preload = `--require ${JSON.stringify(packageFile(file))}`;
  // Yarn's hooks go first: without them Node cannot find the runner.
  const { hooks, rest } = splitHooks(own);
  return { NODE_OPTIONS: [...hooks, preload, rest].join(' ').trim() };
}

/** The variables that make a runner's executable load its entry module, a `RunnerEntry` such as `dist/….cjs`. */
export function injection(entry: string, own: Environment): Environment {
  return { MTBISECT_ENTRY: packageFile(entry), ...preloading('dist/agents/node/core/preload.cjs', own) };
}

/** These load code or read a file of the project as Node starts, or take a port. */
const ACTS_EARLY = /(^|\s)(-r\b|--(require|import|(experimental-)?loader|env-file|inspect|experimental-.*config))/;

/** Whether these words start Node itself, with nothing that comes before our preload or the script. */
export function startsBareNode(words: string[], own: Environment): boolean {
  const flags = [...words, own.NODE_OPTIONS ?? process.env.NODE_OPTIONS].join(' ');
  return process.platform !== 'win32' && words[0] === 'node' && !ACTS_EARLY.test(flags);
}

export interface Invocation extends SplitArguments {
  /** The words after the runner's name. */
  args: string[];
  syntax: FlagSyntax;
  /** Starts the runner with the project's own arguments. The entry module adds ours from within. */
  start: Command;
  /** Starts the runner as a person would type it, without the `flags` and `positionals`. */
  typed: Command;
  /** The runner's executable is the first code that `start` runs. */
  isBare: boolean;
}

/** How this project calls a runner that is an npm package. */
export function invocationOf(project: Project, name: string, found: InstalledPackage, syntax: FlagSyntax): Invocation {
  const { root } = project;
  const { argv, env, shell } = project.command ?? { argv: [name], env: {}, shell: false };
  const at = shell ? -1 : executableIndex(argv, name);
  const prefix = at < 0 ? argv : argv.slice(0, at + 1);
  const args = [...argv.slice(prefix.length), ...project.args];
  // npx would add a second to each probe.
  const direct = prefix.length === 1 && at === 0 && !prefix[0]?.includes('/');
  const typed = withFinder(prefix, root, direct);
  // Under Plug'n'Play there is no folder of programs to put on the PATH.
  const start = direct ? ['node', found.executable] : plugNPlayHome(root) ? typed : prefix;
  const script = start.slice(1).find((word) => !word.startsWith('-')) ?? '';
  const isInstalled = direct || (script === argv[at] && script.includes('node_modules/'));
  return {
    ...splitArguments(args, syntax),
    args,
    syntax,
    start: { argv: [...start, ...args], env: withHooks(env, root) },
    typed: { argv: typed, env },
    isBare: isInstalled && startsBareNode(start, withHooks(env, root)),
  };
}
