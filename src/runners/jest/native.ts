import { executableIndex, type Invocation } from '../../ecosystems/node/invocation.js';
import { flagList, flagsBeside } from '../../protocol/arguments.cjs';
import { anyOfExactly } from '../../text/regex.js';
import type { Command } from '../../text/shell.js';
import { fullName, inDeclaredOrder, namesSuffice } from '../declared-tests.js';
import type { Reproduction } from '../runner.js';

/** Flags that choose or order tests, write files or hide a failure. Each stands for all its spellings. */
const DROPPED = flagList(`
  --testNamePattern --testPathPattern --testPathPatterns --runTestsByPath --findRelatedTests --shard --filter
  --onlyChanged --onlyFailures --lastCommit --changedSince --changedFilesWithAncestor --randomize --seed
  --maxWorkers --runInBand --bail --watch --watchAll --updateSnapshot --ci --coverage --collectCoverage
  --collectCoverageFrom --coverageDirectory --coverageReporters --coverageThreshold --reporters --json --outputFile
  --testResultsProcessor --testFailureExitCode`);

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

export function* native(
  { typed, flags, syntax }: Invocation,
  plan: Reproduction,
  shuffles: boolean,
): Iterable<Command> {
  const { files, steps } = plan;
  // Jest matches names without regard to case.
  if (!namesSuffice(plan, (test) => fullName(test).toLowerCase())) return;
  const projects = [...new Set(steps.flatMap(({ project }) => project ?? []))];
  const inOthers = plan.declared.some(
    ({ file, project }) => project !== undefined && files.includes(file) && !projects.includes(project),
  );
  const ours = [
    ...(inOthers ? ['--selectProjects', ...projects] : []),
    // Wrappers such as react-scripts watch unless they are told not to.
    ...(executableIndex(typed.argv, 'jest') < 0 ? ['--no-watch', '--watchAll=false'] : []),
    // The first keeps Jest from writing snapshots. With a cache, the order of files changes from run to run.
    ...['--ci', '--no-coverage', ...(files.length > 1 ? ['--runInBand', '--no-cache'] : [])],
    ...['--runTestsByPath', ...files],
    ...(steps.length > 0 ? ['-t', anyOfExactly(steps.map(fullName))] : []),
  ];
  const argv = [...typed.argv, ...flagsBeside(ours, flags, DROPPED, syntax), ...ours];
  for (const order of orders(plan, shuffles)) yield { argv: [...argv, ...order], env: typed.env };
}
