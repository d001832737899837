// Node takes its settings from a config file, from NODE_OPTIONS and from its flags; each outranks the one before.
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { isFlag, splitArguments } from '../../../../src/protocol/arguments.cjs';
import { SYNTAX } from './flags.cjs';

export const CONFIG_FLAGS = ['--experimental-config-file', '--experimental-default-config-file'];

/** Groups such as `nodeOptions` and `test`, each with flags by their names. */
export type Config = Record<string, unknown>;

function valueOfLast(flags: string[][], name: string): string | undefined {
  const found = flags.findLast(([word = '']) => isFlag(word, name, SYNTAX));
  return found
    ?.join('=')
    .replace(/^[^=]*=?/, '')
    .replace(/^"(.*)"$/, '$1');
}

/** The words keep their quotes, so that they can be joined again. */
export function flagsOfVariable(nodeOptions = ''): string[][] {
  return splitArguments(nodeOptions.match(/(?:"(?:\\.|[^"\\])*"|[^\s"])+/g) ?? [], SYNTAX).flags;
}

export function readConfig(flags: string[][], root: string): Config {
  const named = CONFIG_FLAGS.map((name) => valueOfLast(flags, name)).filter((value) => value !== undefined);
  if (named.length === 0) return {};
  try {
    return { ...JSON.parse(readFileSync(path.resolve(root, named.find(Boolean) ?? 'node.config.json'), 'utf8')) };
  } catch {
    // Node says best what is wrong with it.
    return {};
  }
}

function isGroup(value: unknown): value is Config {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function flagsOfConfig(config: Config): string[][] {
  return Object.entries(config).flatMap(([key, value]) => {
    if (isGroup(value)) return flagsOfConfig(value);
    return [[typeof value === 'boolean' ? `--${value ? '' : 'no-'}${key}` : `--${key}=${value}`]];
  });
}

/** The group `watch` goes as a whole, because it switches watching on by being there. */
export function configWithout(config: Config, names: string[]): Config {
  const kept = Object.entries(config).filter(([key]) => !names.includes(`--${key}`));
  return Object.fromEntries(kept.map(([key, value]) => [key, isGroup(value) ? configWithout(value, names) : value]));
}

export class Settings {
  private readonly flags: string[][];

  constructor(config: Config, nodeOptions: string | undefined, flags: string[][]) {
    this.flags = [...flagsOfConfig(config), ...flagsOfVariable(nodeOptions), ...flags];
  }

  static ofThisProcess(): Settings {
    const { flags } = splitArguments(process.execArgv, SYNTAX);
    return new Settings(readConfig(flags, process.cwd()), process.env.NODE_OPTIONS, flags);
  }

  /** Whether all files run in one process. */
  get sharesProcess(): boolean {
    return valueOfLast(this.flags, '--test-isolation') === 'none';
  }

  get seed(): number | undefined {
    const text = valueOfLast(this.flags, '--test-random-seed');
    return text ? Number(text) : undefined;
  }

  /** Whether Node itself shuffles the tests. */
  get shuffles(): boolean {
    const last = this.flags.findLast(([word = '']) => /^--(no[-_])?test[-_]randomize$/.test(word));
    return this.seed !== undefined || (last !== undefined && !last[0]?.startsWith('--no'));
  }
}
