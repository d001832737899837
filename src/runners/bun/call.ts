import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { executableIndex } from '../../ecosystems/node/invocation.js';
import type { Project } from '../../model/project.js';
import { type FlagSyntax, flagList, isFlag, splitArguments } from '../../protocol/arguments.cjs';
import type { Command } from '../../text/shell.js';

const SYNTAX: FlagSyntax = {
  one: flagList(`
    -r --preload --require --import -t --test-name-pattern --grep --timeout --seed --retry --rerun-each --shard
    --reporter --reporter-outfile --coverage-reporter --coverage-dir --max-concurrency --path-ignore-patterns
    --env-file --conditions -d --define -l --loader --tsconfig-override --files-from --timings --environment
    --globals --parallel-delay`),
};

/** Flags that would falsify or slow a probe, or make it write files. */
export const UNWANTED = flagList(`
  --bail --retry --rerun-each --watch --hot --changed -u --update-snapshots --update-timings --coverage
  --coverage-reporter --coverage-dir --reporter --reporter-outfile`);
export const SHUFFLING = ['--randomize', '--seed'];
/** Flags that choose tests, or run them side by side. */
export const SCHEDULING = flagList(`
  -t --test-name-pattern --grep --only --shard --files-from --parallel --no-isolate --concurrent --max-concurrency`);

/** The project's call of `bun test`. `argv` ends with those two words, or is a wrapper that passes arguments on. */
export interface Call extends Command {
  flags: string[][];
  positionals: string[];
  /** The text of bunfig.toml. */
  config: string;
}

/** How many words there are up to and including `bun test`, or 0. */
export function prefixLength(argv: string[]): number {
  const at = executableIndex(argv, 'bun');
  const next = argv.findIndex((word, place) => place > at && !word.startsWith('-'));
  return at >= 0 && argv[next] === 'test' ? next + 1 : 0;
}

export function callOf({ root, command, args }: Project): Call {
  const { argv, env } = command ?? { argv: ['bun', 'test'], env: {} };
  const length = prefixLength(argv) || argv.length;
  const words = [...argv, ...args];
  const named = words.find((word) => /^(-c|--config)=/.test(word))?.replace(/^[^=]*=/, '');
  const file = path.resolve(root, named ?? 'bunfig.toml');
  const config = existsSync(file) ? readFileSync(file, 'utf8') : '';
  return { argv: argv.slice(0, length), env, config, ...splitArguments(words.slice(length), SYNTAX) };
}

export function hasFlag({ flags }: Call, name: string): boolean {
  return flags.some(([flag = '']) => isFlag(flag, name));
}

/** `--parallel` isolates files, which has to outlast it. */
export function isolation(call: Call): string[] {
  return hasFlag(call, '--parallel') && !hasFlag(call, '--no-isolate') ? ['--isolate'] : [];
}

/** Bun takes a word for a path, and keeps the order of such words, only if it begins like one. */
export function asPath(file: string): string {
  return `./${file}`;
}
