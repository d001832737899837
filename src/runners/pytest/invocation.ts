import path from 'node:path';
import { programIndex, toolCommand, withoutCoverage } from '../../ecosystems/python/programs.js';
import type { Project } from '../../model/project.js';
import type { Command, Environment } from '../../text/shell.js';
import { asAddopts } from './flags.js';

export interface Invocation {
  /** The words up to pytest's arguments, such as `uv run pytest`. */
  program: string[];
  /** The project's own arguments, and the user's. */
  args: string[];
  env: Environment;
  /** What a job starts. The agent overrules its files and order from within. */
  start: Command;
}

export const pytestIndex = (argv: string[]): number => programIndex(argv, /^py\.?test(-3)?$/);

/** pytest looks for its config, and for the first conftest.py files, from the paths that it is given. */
function oneOfEachFolder(files: string[]): string[] {
  return [...new Map(files.map((file) => [path.posix.dirname(file), file])).values()];
}

export function invocationOf({ root, command, args, files }: Project): Invocation {
  const env = command?.env ?? {};
  const argv = command ? (withoutCoverage(command.argv) ?? command.argv) : toolCommand(root, 'pytest');
  const at = command?.shell ? -1 : pytestIndex(argv);
  if (at >= 0) {
    const program = argv.slice(0, at + 1);
    const own = [...argv.slice(at + 1), ...args, ...oneOfEachFolder(files)];
    return { program, args: own, env, start: { argv: [...program, ...own], env } };
  }
  // No command line takes pytest's arguments through make or a script.
  const PYTEST_ADDOPTS = `${env.PYTEST_ADDOPTS ?? process.env.PYTEST_ADDOPTS ?? ''} ${asAddopts(args)}`;
  const start = { argv, env: args.length > 0 ? { ...env, PYTEST_ADDOPTS } : env };
  return { program: toolCommand(root, 'pytest'), args, env, start };
}
