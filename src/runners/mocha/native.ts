import { UNWANTED } from '../../../agents/node/runners/mocha/flags.cjs';
import type { Invocation } from '../../ecosystems/node/invocation.js';
import { beforeFiles, type FlagSyntax, flagsWithout, splitArguments } from '../../protocol/arguments.cjs';
import { anyOfExactly } from '../../text/regex.js';
import type { Command } from '../../text/shell.js';
import type { Reproduction } from '../runner.js';

/** What Mocha makes of its config files and of some flags, by the names of its options. */
export type Settings = Record<string, unknown>;

/** Each starts a process of Node. */
interface Questions {
  settingsWith(flags: string[]): Settings;
  /** With every flag of Mocha's, which a call without flags has had no need of. */
  fullSyntax(): FlagSyntax;
}

const DROPPED = [...UNWANTED, '--grep', '--fgrep', '--invert', '--parallel', '--sort', '--spec'];

/** For each setting that would undo the selection or the order, or hide the failure: the flag that outranks it. */
const OVERRIDES = {
  invert: '--no-invert',
  parallel: '--no-parallel',
  sort: '--no-sort',
  bail: '--no-bail',
  watch: '--watch=false',
  retries: '--retries=0',
  'pass-on-failing-test-suite': '--no-pass-on-failing-test-suite',
};

/** The settings as flags, for a command that does without the config. */
function spelledOut(settings: Settings, syntax: FlagSyntax): string[] {
  // Mocha's parser lists a setting once for each of its spellings.
  const named = new Map(
    Object.entries(settings)
      .reverse()
      .map((entry) => [syntax.nameOf?.(entry[0]), entry]),
  );
  const flagOf = (name: string, value: unknown): string =>
    value === true ? `--${name}` : value === false ? `--no-${name}` : `--${name}=${value}`;
  const options = [...named.values()].reverse().filter(([name]) => name !== '_');
  const words = options.flatMap(([name, value]) => [value].flat().map((each) => flagOf(name, each)));
  const { flags } = splitArguments(words, syntax);
  return ['--no-config', '--no-package', ...flagsWithout(flags, [...DROPPED, '--config', '--package'], syntax)];
}

export function* native(
  invocation: Invocation,
  { files, steps, declared }: Reproduction,
  { settingsWith, fullSyntax }: Questions,
): Iterable<Command> {
  // Mocha can order files, but neither order the tests within one nor tell apart two of one name.
  const titles = steps.map(({ name }) => name.join(' '));
  const matches = declared.filter(({ file, name }) => files.includes(file) && titles.includes(name.join(' ')));
  const swapped = steps.some(({ file, name, index = 0 }, at) => {
    const before = steps[at - 1];
    return before?.file === file && before.name.length === name.length && (before.index ?? 0) > index;
  });
  if (swapped || matches.length > steps.length) return;
  const { typed, flags, syntax } = invocation;
  const withSteps = steps.map(({ file }) => file);
  const ordered = steps.length > 1 ? [...files.filter((file) => !withSteps.includes(file)), ...withSteps] : files;
  const grep = steps.length > 0 ? ['--grep', anyOfExactly(titles)] : [];
  const command = (own: string[], overrides: string[] = []): Command => ({
    argv: [...typed.argv, ...beforeFiles(own, [...new Set(ordered)], syntax), ...grep, ...overrides],
    env: typed.env,
  });
  const own = flagsWithout(flags, DROPPED, syntax);
  const settings = settingsWith(own);
  const overrides = Object.entries(OVERRIDES).flatMap(([name, flag]) => (settings[name] ? [flag] : []));
  // No flag takes back a config's `fgrep`, which Mocha refuses beside --grep, or its `spec`, which loads other files.
  if (!settings.fgrep) yield command(own, overrides);
  if (settings.fgrep || settings._) yield command(spelledOut(settings, fullSyntax()));
}
