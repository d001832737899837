import type { Command } from 'commander';
import { mergeReports } from '../report/merge.js';
import { readReport } from '../report/read-report.js';
import { BASELINE_OPTION, publishGate } from './hunt.js';
import { type OutputOptions, withOutputOptions } from './options.js';
import { checkOutputs } from './publish.js';

export function defineMerge(program: Command): void {
  withOutputOptions(program.command('merge'))
    .description("join the JSON reports of a hunt's shards")
    .argument('<reports...>', 'one for each shard')
    .option(...BASELINE_OPTION)
    .action(async ([first, ...rest]: [string, ...string[]], options: OutputOptions & { baseline?: string }) => {
      checkOutputs({ ...options, fix: true }, [first, ...rest, options.baseline]);
      const baseline = options.baseline === undefined ? undefined : await readReport(options.baseline);
      const merged = mergeReports([await readReport(first), ...(await Promise.all(rest.map(readReport)))]);
      publishGate(merged, baseline, options);
    });
}
