import { type Command, InvalidArgumentError } from 'commander';
import { UsageError } from '../model/usage-error.js';
import type { OpenProject } from '../project/open-project.js';
import { applyBaseline, closesGate, showsNothing } from '../report/baseline.js';
import { readReport } from '../report/read-report.js';
import type { Report } from '../report/report.js';
import { changedFiles } from '../workflows/hunt/changed-files.js';
import type { HuntSettings } from '../workflows/hunt/hunt.js';
import { onEachRun, openEachPackage } from './each-run.js';
import { type OutputOptions, projectOptions, type SearchOptions, withSearchOptions } from './options.js';
import { checkOutputs, publish } from './publish.js';
import { withResumption } from './resumption.js';
import { runSearch } from './search-run.js';
import { withSharedSandbox } from './shared-sandbox.js';
import { EXIT, shareOf } from './stopping.js';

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
      const { opened, notes } = await openEachPackage(projectOptions(options, patterns, runnerArgs));
      const { hunt } = await import('../workflows/hunt/hunt.js');
      const shuffles = budget === undefined ? SHUFFLES_WITHOUT_BUDGET : Infinity;
      const changesIn = ({ project }: OpenProject): Set<string> | undefined =>
        options.changed === undefined ? undefined : changedFiles(options.changed, project.root);
      const packages = opened.map((open) => ({ open, changed: changesIn(open) }));
      const report = await withSharedSandbox((shared) => {
        const work = ({ open, changed }: (typeof packages)[number], at: number): Promise<Report> => {
          const search = { ...options, budget: budget && shareOf(budget, packages.length - at) };
          return runSearch(shared, open, search, ['hunt', shard, changed && options.changed], (tools, results) => {
            results.notes.push(...notes);
            return hunt(tools, { seed, shard, changed, shuffles }, results);
          });
        };
        return onEachRun(packages, work, { isLast: ({ stopped }) => stopped === 'interrupted' });
      });
      publishGate(withResumption(report), baseline, options);
    });
}
