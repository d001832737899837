import path from 'node:path';
import { executableIndex } from '../../ecosystems/node/invocation.js';
import type { Project } from '../../model/project.js';
import { type FlagSyntax, flagList, isFlag, splitArguments } from '../../protocol/arguments.cjs';
import type { Command } from '../../text/shell.js';
import { type Config, readConfig } from './config.js';

/** The flags that may have their value in the next word. Bun's others, such as --bail, take one only after `=`. */
export const SYNTAX: FlagSyntax = {
  dashedValues: true,
  one: flagList(`
    -r --preload --require --import -t --test-name-pattern --grep --timeout --seed --retry --rerun-each --shard
    --reporter --reporter-outfile --reporter-junit-suites --coverage-reporter --coverage-dir --max-concurrency
    --path-ignore-patterns --env-file --conditions -d --define -l --loader --tsconfig-override --files-from --timings
    --environment --globals --parallel-delay --console-depth --cpu-prof-dir --cpu-prof-interval --cpu-prof-name
    --cron-period --cron-title --cwd --disable-warning --dns-result-order --drop -e --eval --extension-order --feature
    --fetch-preconnect --heap-prof-dir --heap-prof-interval --heap-prof-name --install --jsx-factory --jsx-fragment
    --jsx-import-source --jsx-runtime --main-fields --max-http-header-size --port -p --print --redirect-warnings
    --title --unhandled-rejections --user-agent --watch-kill-signal`),
};

/** Flags that would falsify or slow a probe, or make it write files. */
export const UNWANTED = flagList(`
  --bail --retry --rerun-each --watch --hot --changed -u --update-snapshots --update-timings --coverage
  --coverage-reporter --coverage-dir --reporter --reporter-outfile --reporter-junit-suites`);
export const SHUFFLING = ['--randomize', '--seed'];
/** Flags that choose tests, or run them side by side. */
export const SCHEDULING = flagList(`
  -t --test-name-pattern --grep --only --shard --files-from --parallel --no-isolate --concurrent --max-concurrency`);

/** The project's call of `bun test`. `argv` ends with those two words, or is a wrapper that passes arguments on. */
export interface Call extends Command {
  flags: string[][];
  positionals: string[];
  config: Config;
}

/** How many words there are up to and including `bun test`, or 0. */
export function prefixLength(argv: string[]): number {
  const at = executableIndex(argv, 'bun');
  const next = argv.findIndex((word, place) => place > at && !word.startsWith('-'));
  return at >= 0 && argv[next] === 'test' ? next + 1 : 0;
}

/** `-tcart` is `-t=cart`. */
function detached(word: string): string {
  return word.replace(/^-t(?=[^=])/, '-t=');
}

export function callOf({ root, command, args }: Project): Call {
  const { argv, env } = command ?? { argv: ['bun', 'test'], env: {} };
  const length = prefixLength(argv) || argv.length;
  const words = [...argv, ...args];
  const named = words.find((word) => /^(-c|--config)=/.test(word))?.replace(/^[^=]*=/, '');
  const config = readConfig(path.resolve(root, named ?? 'bunfig.toml'));
  return { argv: argv.slice(0, length), env, config, ...splitArguments(words.slice(length).map(detached), SYNTAX) };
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
