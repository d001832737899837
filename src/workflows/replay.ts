import { failuresOf } from '../model/failure.js';
import type { Exit } from '../model/run.js';
import { formatSpec } from '../model/test-spec.js';
import { UsageError } from '../model/usage-error.js';
import { stepsMissed } from '../model/victim-result.js';
import type { Launcher, LaunchOptions } from '../probe/launcher.js';
import type { OpenProject } from '../project/open-project.js';
import type { TestInfo } from '../protocol/job.cjs';
import { testKey } from '../protocol/test-key.cjs';
import { requireStarted } from './reproduce/run-suite.js';

const isComplete = ({ name, index }: TestInfo): boolean => name.length > 0 || index !== undefined;

function noSuchTest(test: TestInfo): UsageError {
  const spec = test.line === undefined ? formatSpec(test) : `${test.file}:${test.line}`;
  return new UsageError(
    `There is no such test: ${spec}`,
    "Name a test as 'file > group > title' or file:line. It may have been renamed.",
  );
}

/** A whole file, or a line, stands for tests that only the runner can list. */
async function spellOut(
  specs: TestInfo[],
  files: string[],
  launcher: Launcher,
  open: OpenProject,
  options: LaunchOptions,
): Promise<TestInfo[]> {
  if (specs.every(isComplete)) return specs;
  const quiet = { ...options, inherit: false, onEvent: undefined };
  const listing = await launcher.run({ mode: 'plan', files, steps: [], declare: true }, quiet);
  requireStarted(listing, open.runner.name, false);
  return specs.flatMap((spec) => {
    if (isComplete(spec)) return [spec];
    const tests = listing.declared.filter(
      ({ file, line, skipped }) => !skipped && file === spec.file && line === (spec.line ?? line),
    );
    if (tests.length === 0 && listing.errors.length === 0) throw noSuchTest(spec);
    return tests;
  });
}

/** Runs exactly these tests, in this order. Undefined if the runner did not start. */
export async function replayTests(
  open: OpenProject,
  launcher: Launcher,
  { tests, seed }: { tests: TestInfo[]; seed?: number },
  options: LaunchOptions,
): Promise<(Exit & { testsFailed: boolean }) | undefined> {
  const { files } = open.project;
  const plan = { files, steps: await spellOut(tests, files, launcher, open, options) };
  const run = await launcher.run({ mode: 'plan', ...plan, seed, declare: true }, options);
  if (!run.ready) return undefined;
  if (failuresOf(run).length > 0) return { ...run.exit, testsFailed: true };
  // A pass must not be believed if it comes from a test that never ran.
  const known = new Set([...run.declared, ...run.tests.map(({ test }) => test)].map(testKey));
  const missing = plan.steps.find((step) => !known.has(testKey(step)));
  if (missing) throw noSuchTest(missing);
  if (stepsMissed(run, plan) === undefined) {
    throw new UsageError(
      `${open.runner.name} cannot run the tests in this order.`,
      'Keep the tests of each file and each group together.',
    );
  }
  return { ...run.exit, testsFailed: false };
}
