import { existsSync } from 'node:fs';
import path from 'node:path';
import type { Project } from '../../model/project.js';
import { type FlagSyntax, type SplitArguments, splitArguments } from '../../protocol/arguments.cjs';
import { packageFile } from '../../system/package-files.js';
import { ancestors } from '../../system/paths.js';
import type { Command, Environment } from '../../text/shell.js';
import type { InstalledPackage } from './installed.js';

/** Where among the words the runner's executable is named, or -1: `jest`, `node_modules/jest/bin/jest.js`. */
export function executableIndex(argv: string[], name: string): number {
  const isRunner = (word: string): boolean => path.basename(word).replace(/^_|\.[cm]?js$/g, '') === name;
  return argv.findIndex((word) => !word.startsWith('-') && isRunner(word));
}

/** The variable that loads a file of ours, such as `dist/….cjs`, into every Node process of a command. */
export function preloading(file: string, own: Environment): Environment {
  const preload = `--require ${JSON.stringify(packageFile(file))}`;
  const options = own.NODE_OPTIONS ?? process.env.NODE_OPTIONS;
  return { NODE_OPTIONS: options ? `${preload} ${options}` : preload };
}

/** The variables that make a runner's executable load its entry module, a `RunnerEntry` such as `dist/….cjs`. */
export function injection(entry: string, own: Environment): Environment {
  return { MTBISECT_ENTRY: packageFile(entry), ...preloading('dist/agents/node/core/preload.cjs', own) };
}

/** An installed program, such as dotenv or react-scripts, is on the PATH of a package script but not of the user's shell. */
export function needsNpx([program = '']: string[], root: string): boolean {
  if (/^(node|npx|npm|pnpm|yarn|bunx?)$|\//.test(program)) return false;
  return ancestors(root).some((folder) => existsSync(path.join(folder, 'node_modules', '.bin', program)));
}

export interface Invocation extends SplitArguments {
  /** Starts the runner with the project's own arguments. The entry module adds ours from within. */
  start: Command;
  /** Starts the runner as a person would type it, without the `flags` and `positionals`. */
  typed: Command;
}

/** How this project calls a runner that is an npm package. */
export function invocationOf(project: Project, name: string, found: InstalledPackage, syntax: FlagSyntax): Invocation {
  const { argv, env, shell } = project.command ?? { argv: [name], env: {}, shell: false };
  const at = shell ? -1 : executableIndex(argv, name);
  const prefix = at < 0 ? argv : argv.slice(0, at + 1);
  const args = [...argv.slice(prefix.length), ...project.args];
  // npx would add a second to each probe.
  const direct = prefix.length === 1 && at === 0 && !prefix[0]?.includes('/');
  return {
    ...splitArguments(args, syntax),
    start: { argv: [...(direct ? ['node', found.executable] : prefix), ...args], env },
    typed: { argv: direct || needsNpx(prefix, project.root) ? ['npx', ...prefix] : prefix, env },
  };
}
