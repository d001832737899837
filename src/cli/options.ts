import { type Command, InvalidArgumentError, Option } from 'commander';
import millisecondsOf from 'parse-duration';
import type { KnownCause } from '../model/finding.js';
import type { ProjectOptions } from '../project/open-project.js';
import type { Runner } from '../runners/runner.js';
import { parseUrl } from '../stores/servers/address.js';

const LONGEST_MS = 2 ** 31 - 1;
const MOST_JOBS = 64;

/** How the tests are started: every command has these. */
export interface RunnerOptions {
  seed?: number;
  /** The seed as it was typed. */
  seedText?: string;
  runner?: string;
  cmd?: string;
  call?: number;
  I?: string[];
}

/** How the search goes, and where its report goes. */
export interface SearchOptions extends RunnerOptions, OutputOptions {
  timeout?: number;
  budget?: number;
  reset?: string;
  restore?: string[] | false;
  jobs: number;
  explain: boolean;
  all?: boolean;
  /** The causes of the main command's `--baseline`. */
  known?: KnownCause[];
  fresh?: boolean;
  inPlace?: boolean;
  verbose?: boolean;
}

export interface OutputOptions {
  json?: boolean;
  markdown?: boolean;
  output?: string[];
  fix?: boolean;
}

function parseSeed(text: string): number {
  if (/^-?\d+$/.test(text.trim()) && Number.isSafeInteger(Number(text))) return Number(text);
  throw new InvalidArgumentError('A seed is a whole number: copy it from the failing run, as in --seed 45514.');
}

function parseDuration(text: string): number {
  // The library skips what it cannot read, and would take `1,5s` for 15s. A bare number is in seconds.
  const isTime = text.length < 20 && /^(\d+(\.\d+)?(ms|s|m|h)?)+$/.test(text);
  const ms = (isTime && millisecondsOf(text.replace(/\d$/, '$&s'))) || 0;
  if (ms > 0 && ms <= LONGEST_MS) return ms;
  throw new InvalidArgumentError('Give a time such as 15s, 10m or 1h30m.');
}

function parseJobs(text: string): number {
  if (/^[1-9]\d*$/.test(text) && Number(text) <= MOST_JOBS) return Number(text);
  throw new InvalidArgumentError(`Give a whole number from 1 to ${MOST_JOBS}.`);
}

function parseCall(text: string): number {
  if (/^[1-9]\d?$/.test(text)) return Number(text) - 1;
  throw new InvalidArgumentError('Give 1 for the first call, 2 for the second, and so on.');
}

export const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value];

/** Commander's own errors would quote the URL, password and all. */
function collectUrl(url: string, earlier: string[] | false = []): string[] | false {
  parseUrl(url);
  return earlier && [...earlier, url];
}

export function withRunnerOptions(command: Command): Command {
  const seed = new Option('-s, --seed <number>', 'run in the order of this seed').argParser((text) => {
    command.setOptionValue('seedText', text.trim());
    return parseSeed(text);
  });
  return command
    .addOption(process.env.SEED ? seed.env('SEED') : seed)
    .option('--runner <name>', 'the test runner (default: detected)')
    .option('--cmd <command>', "the project's own way to start its tests, such as 'npm test --'")
    .option('--call <number>', "which of the test script's calls of a runner to use, from 1", parseCall)
    .option('-I <dir>', "add to Ruby's load path", collect);
}

/** A seed that came from SEED means what the runner would make of that variable. */
export function readSeedAs(runner: Runner, command: Command): void {
  if (command.getOptionValueSource('seed') !== 'env' || !runner.seedOfVariable) return;
  const seed = runner.seedOfVariable(command.getOptionValue('seed'));
  command.setOptionValue('seed', seed).setOptionValue('seedText', String(seed));
}

export function withOutputOptions(command: Command): Command {
  return command
    .addOption(new Option('--json', 'print the report as JSON').conflicts('markdown'))
    .option('--markdown', 'print the report as Markdown')
    .option(
      '-o, --output <file>',
      'also write the report to a .json, .md or .txt file, or the patch to a .patch file (repeatable)',
      collect,
    );
}

export function withProbeOptions(command: Command): Command {
  return command
    .option('--timeout <time>', 'the limit for one probe (default: from the first run)', parseDuration)
    .option('--budget <time>', 'stop after this long, and report what is known', parseDuration)
    .option('--reset <command>', 'run this before each probe, to restore what mtbisect cannot')
    .option('--restore <url>', 'allow putting this database back between probes (repeatable)', collectUrl)
    .option('--no-restore', 'never put a database back')
    .option('--in-place', 'run the tests in the project itself, and not in a throwaway copy')
    .option('--verbose', "show each command and the runner's output");
}

export function withSearchOptions(command: Command): Command {
  return withProbeOptions(withOutputOptions(withRunnerOptions(command)))
    .option('--jobs <number>', 'run this many probes side by side', parseJobs, 1)
    .option('--all', 'list every polluter that is enough by itself, not just one')
    .addOption(
      new Option('--fix', 'look for a patch, and show it once it has been seen to work')
        .implies({ all: true })
        .conflicts('explain'),
    )
    .option('--no-explain', 'do not look for what leaked')
    .option('--fresh', 'do not resume from the journal');
}

export function projectOptions(
  { runner, cmd, call, I = [] }: RunnerOptions,
  patterns: string[],
  args: string[],
): ProjectOptions {
  return { cwd: process.cwd(), patterns, runner, cmd, args, loadPath: I, call };
}
