import { executableIndex, type Invocation } from '../../ecosystems/node/invocation.js';
import { type FlagSyntax, flagList, flagsWithout } from '../../protocol/arguments.cjs';
import { anyOfExactly } from '../../text/regex.js';
import type { Command } from '../../text/shell.js';
import { fullName, inDeclaredOrder, namesSuffice } from '../declared-tests.js';
import type { Reproduction } from '../runner.js';

export const SYNTAX: FlagSyntax = {
  one: flagList(`
    -c --config -t --testNamePattern -w --maxWorkers --seed --shard --env --testEnvironment --testEnvironmentOptions
    --rootDir --preset --resolver --runner --testRunner --testSequencer --testTimeout --maxConcurrency --globals
    --globalSetup --globalTeardown --transform --moduleNameMapper --cacheDirectory --coverageDirectory --filter
    --coverageProvider --coverageThreshold --collectCoverageFrom --changedSince --outputFile --testPathPattern
    --testResultsProcessor --workerIdleMemoryLimit --openHandlesTimeout --testFailureExitCode --notifyMode`),
  many: flagList(`
    --projects --selectProjects --ignoreProjects --roots --reporters --coverageReporters --setupFiles --testMatch
    --setupFilesAfterEnv --testRegex --testPathPatterns --testPathIgnorePatterns --transformIgnorePatterns
    --modulePaths --moduleDirectories --moduleFileExtensions --modulePathIgnorePatterns --snapshotSerializers
    --coveragePathIgnorePatterns`),
};

/** Flags that choose or order tests, or that write files. */
const DROPPED = flagList(`
  -t --testNamePattern --testPathPattern --testPathPatterns --runTestsByPath --findRelatedTests --shard --filter
  -o --onlyChanged -f --onlyFailures --lastCommit --changedSince --changedFilesWithAncestor --randomize --seed
  -w --maxWorkers -i --runInBand -b --bail --watch --watchAll -u --updateSnapshot --ci --coverage --no-coverage
  --collectCoverage --collectCoverageFrom --coverageDirectory --coverageReporters --coverageThreshold --reporters
  --json --outputFile --testResultsProcessor`);

const SEEDS_TRIED = 10;

function* orders(reproduction: Reproduction, shuffles: boolean): Iterable<string[]> {
  const declaredOrder = inDeclaredOrder(reproduction);
  if (declaredOrder) yield [];
  if (!shuffles) return;
  // The config may shuffle.
  if (declaredOrder) yield ['--randomize=false'];
  // Circus shuffles each block whole, tests that are filtered out included, so the run's own seed keeps their order.
  const { seed } = reproduction;
  if (seed !== undefined) yield ['--randomize', `--seed=${seed}`];
  if (declaredOrder) return;
  for (let other = 1; other <= SEEDS_TRIED; other += 1) yield ['--randomize', `--seed=${other}`];
}

export function* native({ typed, flags }: Invocation, plan: Reproduction, shuffles: boolean): Iterable<Command> {
  const { files, steps } = plan;
  // Jest matches names without regard to case.
  if (!namesSuffice(plan, (test) => fullName(test).toLowerCase())) return;
  const projects = [...new Set(steps.flatMap(({ project }) => project ?? []))];
  const inOthers = plan.declared.some(
    ({ file, project }) => project !== undefined && files.includes(file) && !projects.includes(project),
  );
  const argv = [
    ...typed.argv,
    ...flagsWithout(flags, inOthers ? [...DROPPED, '--selectProjects'] : DROPPED),
    ...(inOthers ? ['--selectProjects', ...projects] : []),
    // Wrappers such as react-scripts watch unless they are told not to.
    ...(executableIndex(typed.argv, 'jest') < 0 ? ['--no-watch', '--watchAll=false'] : []),
    // The first keeps Jest from writing snapshots. With a cache, the order of files changes from run to run.
    ...['--ci', '--no-coverage', ...(files.length > 1 ? ['--runInBand', '--no-cache'] : [])],
    ...['--runTestsByPath', ...files],
    ...(steps.length > 0 ? ['-t', anyOfExactly(steps.map(fullName))] : []),
  ];
  for (const order of orders(plan, shuffles)) yield { argv: [...argv, ...order], env: typed.env };
}
