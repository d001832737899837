import { type FlagSyntax, flagList } from '../../../../src/protocol/arguments.cjs';

/** Node reads `_` in a flag's name as `-`. */
function nameOf(spelling: string): string {
  return spelling.replaceAll('_', '-').replace('--experimental-test-isolation', '--test-isolation');
}

/** Enough to find `node` in a command. The adapter adds every other flag from the help of the project's Node. */
export const SYNTAX: FlagSyntax = {
  nameOf,
  one: flagList(`
    -r --require --import --loader --experimental-loader -C --conditions --env-file --env-file-if-exists --tsconfig
    --disable-warning --experimental-config-file --unhandled-rejections --watch-path --test-concurrency
    --test-name-pattern --test-skip-pattern --test-reporter --test-reporter-destination --test-shard --test-timeout
    --test-isolation --experimental-test-isolation --test-global-setup --test-rerun-failures --test-random-seed
    --test-coverage-include --test-coverage-exclude --test-coverage-lines --test-coverage-branches
    --test-coverage-functions --experimental-test-tag-filter`),
};

/** Flags that would falsify or slow a probe, or make it write files. */
export const UNWANTED = flagList(`
  --watch --watch-path --test-update-snapshots --test-rerun-failures --test-reporter --test-reporter-destination
  --experimental-test-coverage --test-coverage-include --test-coverage-exclude --test-coverage-lines
  --test-coverage-branches --test-coverage-functions --test-coverage-include-all --watch-preserve-output`);

export const SHUFFLING = ['--test-randomize', '--test-random-seed'];
