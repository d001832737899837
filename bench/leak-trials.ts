// Runs mtbisect on small projects that each leak through another library, and counts the leaks it names and proves.
import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { Command } from 'commander';
import { execa } from 'execa';
import { z } from 'zod';
import type { Finding, Leak, Report } from '../src/report/report.js';
import { packageFile } from '../src/system/package-files.js';
import { median } from './averages.js';

const FOLDER = packageFile('bench/leak-trials');
const TIME_LIMIT_MS = 300_000;
/** Where stderr is no terminal, each probe has a line that names its phase. */
const EXPLAINING_PROBE = /^Probe \d+ \(looking for the leak/gm;
const LOOK = /^Probe \d+ \(looking for the leak.*, look, .*\(([\d.]+)s\)$/gm;

const trialSchema = z.object({
  /** The round, a slash, and the library. */
  folder: z.string(),
  args: z.array(z.string()),
  debian: z.array(z.string()),
  culprit: z.string(),
  victim: z.string(),
  /** A pattern that a right name of the leak matches, in any case. */
  leak: z.string(),
});

type Trial = z.infer<typeof trialSchema>;

interface Result {
  /** Why the trial is a miss. */
  fault?: string;
  leak?: Leak;
  probes: number;
  /** The longest probe that listed all changes, with the runner's start and the tests. */
  lookSeconds?: number;
}

function faultOf(trial: Trial, finding: Finding | undefined): string | undefined {
  if (!finding) return 'no finding for the victim';
  const blamed = finding.culprits.map(({ name }) => name.at(-1));
  if (blamed.length !== 1 || blamed[0] !== trial.culprit) return `blames [${blamed.join(', ')}]`;
  const [first] = finding.leaks;
  if (!first) return ['no leak is named', ...finding.notes].join('. ');
  if (!first.proven) return 'not proven';
  return new RegExp(trial.leak, 'i').test(first.state) ? undefined : `the name does not match /${trial.leak}/`;
}

function readReport(text: string): Report | undefined {
  try {
    const report = JSON.parse(text) as Report;
    return Array.isArray(report.findings) ? report : undefined;
  } catch {
    return undefined;
  }
}

async function run(trial: Trial): Promise<Result> {
  const argv = [packageFile('bin/mtbisect.js'), '--json', '--fresh', ...trial.args];
  const options = { cwd: path.join(FOLDER, trial.folder), reject: false, timeout: TIME_LIMIT_MS } as const;
  const { stdout, stderr, timedOut } = await execa(process.execPath, argv, { ...options, stdin: 'ignore' });
  const probes = stderr.match(EXPLAINING_PROBE)?.length ?? 0;
  const report = readReport(stdout);
  if (!report) return { fault: timedOut ? 'out of time' : `no report: ${stderr.split('\n').at(-1)}`, probes };
  const finding = report.findings.find(({ victim }) => victim.name.at(-1) === trial.victim);
  const lookSeconds = Math.max(0, ...[...stderr.matchAll(LOOK)].map(([, seconds]) => Number(seconds)));
  return { fault: faultOf(trial, finding), leak: finding?.leaks[0], probes, lookSeconds };
}

function describeLeak({ state, writtenAt }: Leak): string {
  return `${state} (${writtenAt ? `${writtenAt.file}:${writtenAt.line}` : 'no line'})`;
}

function describeResult({ folder }: Trial, { fault, leak, probes, lookSeconds = 0 }: Result): string {
  const details = [leak && describeLeak(leak), fault].filter(Boolean).join('; ');
  return `${fault ? 'MISSED' : 'proven'}  ${folder.padEnd(24)} ${String(probes).padStart(3)} probes, look ${lookSeconds.toFixed(1)} s  ${details}`;
}

function choose(names: string[]): Trial[] {
  const trials = z.array(trialSchema).parse(JSON.parse(readFileSync(path.join(FOLDER, 'manifest.json'), 'utf8')));
  return names.flatMap((name) => {
    const named = trials.filter(({ folder }) => folder === name || folder.split('/').includes(name));
    return named.length > 0 ? named : command.error(`"${name}" is no round and no trial.`);
  });
}

/** A missing library would pass for a miss. */
async function checkInstalled(trials: Trial[]): Promise<void> {
  if (trials.some(({ debian }) => debian.length === 0) && !existsSync(path.join(FOLDER, 'node_modules')))
    command.error('Run this first: npm ci --prefix bench/leak-trials');
  const packages = [...new Set(trials.flatMap(({ debian }) => debian))];
  if (packages.length > 0 && (await execa('dpkg', ['--status', ...packages], { reject: false })).failed)
    command.error(`Run this first: apt-get install ${packages.join(' ')}`);
}

const command: Command = new Command('npm run bench:leaks --')
  .argument('<trials...>', 'rounds or trials, such as 1, luxon or 2/luxon')
  .action(async (names: string[]) => {
    const trials = choose(names);
    await checkInstalled(trials);
    const results: Result[] = [];
    for (const trial of trials) {
      const result = await run(trial);
      results.push(result);
      console.log(describeResult(trial, result));
    }
    const proven = results.filter(({ fault }) => !fault).length;
    const probes = results.map((result) => result.probes);
    console.log(`\nNamed and proven: ${proven} of ${results.length} (${Math.round((100 * proven) / results.length)}%)`);
    console.log(`Probes spent on explaining: ${median(probes)} in the median, ${Math.max(...probes)} at most`);
  });

await command.parseAsync();
