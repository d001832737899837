// Each flag stands for all its spellings, which come from Vitest's own table.
import { flagList } from '../../../../src/protocol/arguments.cjs';

/** These would cut a run short, keep it from ending, hide a failure, or write into the project. */
export const UNWANTED = flagList(`
  --bail --retry --watch --run --ui --open --standalone --inspectBrk --coverage --reporter --outputFile --update
  --changed`);

export const ORDERING = ['--sequence.shuffle', '--sequence.seed'];

export const SELECTING = ['--testNamePattern', '--shard', '--maxWorkers', '--minWorkers', '--fileParallelism'];

/** The first word that is no flag may be one of these, and is then no file filter. */
export const SUBCOMMANDS = ['run', 'watch', 'dev'];
