import { SYNTAX } from '../../../agents/node/runners/node/flags.cjs';
import { type Config, readConfig, Settings } from '../../../agents/node/runners/node/settings.cjs';
import { executableIndex } from '../../ecosystems/node/invocation.js';
import { withFinder } from '../../ecosystems/node/package-manager.js';
import { plugNPlayHome } from '../../ecosystems/node/plug-n-play.js';
import { withProjectExecutables } from '../../ecosystems/registry.js';
import type { Project } from '../../model/project.js';
import { type FlagSyntax, splitArguments } from '../../protocol/arguments.cjs';
import { askProgram } from '../../system/programs.js';
import type { Command } from '../../text/shell.js';

/** The project's call of `node --test`. `argv` ends with `node`, or is a wrapper that passes arguments on. */
export interface Call extends Command {
  /** `argv` as a person would type it. */
  typed: string[];
  flags: string[][];
  positionals: string[];
  config: Config;
  nodeOptions: string | undefined;
  settings: Settings;
}

/** Where `node` or `tsx` stands in words that call the test runner, or -1. */
export function nodeIndex(argv: string[]): number {
  const before = argv.slice(0, Math.max(argv.indexOf('--test'), 0));
  // In `node --import tsx --test`, tsx is only the value of a flag.
  const programs = before.map((word, at) => (SYNTAX.one.includes(before[at - 1] ?? '') ? '' : word));
  return Math.max(executableIndex(programs, 'node'), executableIndex(programs, 'tsx'));
}

/** The help writes `=` after the last spelling of each flag that needs a value. */
function askSyntax(root: string): FlagSyntax {
  const env = withProjectExecutables({ NODE_OPTIONS: '' }, root);
  const { stdout } = askProgram(['node', '--help'], { cwd: root, env });
  const listed = [...stdout.matchAll(/^ {2}((?:-[\w-]+, )*-[\w-]+)=/gm)].flatMap(([, names = '']) => names.split(', '));
  // That one is listed as a spelling of --experimental-config-file, but brings its own value.
  return { ...SYNTAX, one: [...SYNTAX.one, ...listed.filter((name) => name !== '--experimental-default-config-file')] };
}

export function callOf({ root, command, args }: Project): Call {
  const { argv, env }: Command = command ?? { argv: ['node', '--test'], env: {} };
  const length = nodeIndex(argv) + 1 || argv.length;
  const prefix = argv.slice(0, length);
  const typed = plugNPlayHome(root) ? prefix : withFinder(prefix, root);
  const { flags, positionals } = splitArguments([...argv.slice(length), ...args], askSyntax(root));
  const config = readConfig(flags, root);
  const nodeOptions = env.NODE_OPTIONS ?? process.env.NODE_OPTIONS;
  const settings = new Settings(config, nodeOptions, flags);
  return { argv: prefix, typed, env, flags, positionals, config, nodeOptions, settings };
}
