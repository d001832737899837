import { type Command, InvalidArgumentError } from 'commander';
import { UsageError } from '../model/usage-error.js';
import { openProject } from '../project/open-project.js';
import { applyBaseline, closesGate, showsNothing } from '../report/baseline.js';
import { readReport } from '../report/read-report.js';
import type { Report } from '../report/report.js';
import { changedFiles } from '../workflows/hunt/changed-files.js';
import type { HuntSettings } from '../workflows/hunt/hunt.js';
import { type OutputOptions, projectOptions, type SearchOptions, withSearchOptions } from './options.js';
import { checkOutputs, publish } from './publish.js';
import { runSearch } from './search-run.js';
import { EXIT } from './stopping.js';

const SHUFFLES_WITHOUT_BUDGET = 8;
const MOST_SHARDS = 1000;

interface HuntOptions extends SearchOptions {
  shard?: HuntSettings['shard'];
  changed?: string;
  baseline?: string;
}

function parseShard(text: string): HuntSettings['shard'] {
  const [index = 0, count = 0] = /^\d+\/\d+$/.test(text) ? text.split('/').map(Number) : [];
  if (index >= 1 && index <= count && count <= MOST_SHARDS) return { index, count };
  throw new InvalidArgumentError(`Give i/n, such as 2/3, with i from 1 to n and n at most ${MOST_SHARDS}.`);
}

export const BASELINE_OPTION = [
  '--baseline <report>',
  'fail only on victims that this JSON report does not have',
] as const;

/** Prints the report, and sets the exit code of a gate: 0 when clean, 1 when something new was found, 2 when nothing was tried. */
export function publishGate(report: Report, baseline: Report | undefined, options: OutputOptions): void {
  const findings = applyBaseline(report, baseline);
  publish({ ...report, findings }, options);
  process.exitCode = report.stopped === 'interrupted' ? EXIT.interrupted : Number(findings.some(closesGate));
  if (process.exitCode !== 0 || !showsNothing(report)) return;
  throw new UsageError(
    `The hunt finished no order${report.hunt?.orders ? ' but the default one' : ''}, so it shows nothing.`,
    report.stopped
      ? 'Give it a larger --budget, or fewer files.'
      : 'Run it with --verbose to see why the tests did not start.',
  );
}

export function defineHunt(program: Command, runnerArgs: string[]): void {
  withSearchOptions(program.command('hunt'))
    .description('look for order dependencies that nobody has hit yet')
    .argument('[files...]', "test files, folders or globs (default: the project's own)")
    .option('--shard <i/n>', 'do the i-th of n parts of the work', parseShard)
    .option('--changed <ref>', 'hunt only around the test files that differ from this git ref')
    .option(...BASELINE_OPTION)
    .action(async (patterns: string[], options: HuntOptions) => {
      const { seed, budget, shard = { index: 1, count: 1 } } = options;
      checkOutputs(options, [options.baseline]);
      const baseline = options.baseline === undefined ? undefined : await readReport(options.baseline);
      const open = await openProject(projectOptions(options, patterns, runnerArgs));
      const { hunt } = await import('../workflows/hunt/hunt.js');
      const changed = options.changed === undefined ? undefined : changedFiles(options.changed, open.project.root);
      const settings = { seed, shard, changed, shuffles: budget === undefined ? SHUFFLES_WITHOUT_BUDGET : Infinity };
      const identity = ['hunt', shard, changed && options.changed];
      const report = await runSearch(open, options, identity, (tools, results) => hunt(tools, settings, results));
      publishGate(report, baseline, options);
    });
}
