import type { FlagSyntax } from '../../../../src/protocol/arguments.cjs';

export const SYNTAX: FlagSyntax = {
  one: `-r --root -c --config -t --testNamePattern --test-name-pattern --dir --reporter --outputFile --mode --pool
    --execArgv --vmMemoryLimit --maxWorkers --max-workers --minWorkers --environment --shard --testTimeout
    --hookTimeout --bail --retry --diff --exclude --project --slowTestThreshold --teardownTimeout --maxConcurrency
    --configLoader --tagsFilter --workspace --sequence.seed --sequence.hooks --sequence.setupFiles --changed
    --coverage.provider --coverage.reporter --coverage.include --coverage.exclude --outputFile.junit
    --outputFile.json`.split(/\s+/),
};

/** These would cut a run short, keep it from ending, hide a failure, or write into the project. */
export const UNWANTED = `--bail --retry --watch -w --run --ui --open --coverage --reporter --outputFile --update -u
  --changed --cache --no-cache`.split(/\s+/);

export const ORDERING = ['--sequence.shuffle', '--sequence.seed'];

export const SELECTING = `-t --testNamePattern --test-name-pattern --shard --maxWorkers --max-workers --minWorkers
  --fileParallelism --no-file-parallelism --file-parallelism`.split(/\s+/);

/** The first word that is no flag may be one of these, and is then no file filter. */
export const SUBCOMMANDS = ['run', 'watch', 'dev'];
