import { appendFileSync } from 'node:fs';
import path from 'node:path';
import type { Command } from 'commander';
import { failuresOf } from '../model/failure.js';
import { formatSpec, parseSpec } from '../model/test-spec.js';
import { UsageError } from '../model/usage-error.js';
import { stepsMissed } from '../model/victim-result.js';
import type { Launcher } from '../probe/launcher.js';
import { type OpenProject, openProject } from '../project/open-project.js';
import { realRelativePath } from '../project/test-files.js';
import type { AgentEvent } from '../protocol/events.cjs';
import type { TestInfo } from '../protocol/job.cjs';
import { testKey } from '../protocol/test-key.cjs';
import { REPLAY_EVENTS_VARIABLE } from '../workflows/printed-commands.js';
import { requireStarted } from '../workflows/run-suite.js';
import { exitCodeOf, inForeground } from './foreground.js';
import { collect, projectOptions, type RunnerOptions, withRunnerOptions } from './options.js';
import { EXIT } from './stopping.js';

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
): Promise<TestInfo[]> {
  if (specs.every(isComplete)) return specs;
  const listing = await launcher.run({ mode: 'plan', files, steps: [], declare: true });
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

async function replay(
  texts: string[],
  options: RunnerOptions & { load?: string[] },
  runnerArgs: string[],
): Promise<number> {
  const { load = [], seed } = options;
  const parsed = texts.map(parseSpec);
  const patterns = [...new Set([...load, ...parsed.map(({ file }) => file)])];
  if (patterns.length === 0)
    throw new UsageError('replay needs the tests to run.', "Name each as 'file > group > title', file:line or file.");
  const open = await openProject(projectOptions(options, patterns, runnerArgs));
  const { root, files } = open.project;
  const specs = parsed.map((spec) => ({ ...spec, file: realRelativePath(root, path.resolve(spec.file)) }));
  const relay = process.env[REPLAY_EVENTS_VARIABLE];
  delete process.env[REPLAY_EVENTS_VARIABLE];
  const onEvent = relay ? (event: AgentEvent): void => appendFileSync(relay, `${JSON.stringify(event)}\n`) : undefined;

  return inForeground(open, async (launcher, shown) => {
    const plan = { files, steps: await spellOut(specs, files, launcher, open) };
    const run = await launcher.run({ mode: 'plan', ...plan, seed, declare: true }, { ...shown, onEvent });
    if (!run.ready) return EXIT.usage;
    if (failuresOf(run).length > 0) return exitCodeOf(run.exit) || 1;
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
    return exitCodeOf(run.exit);
  });
}

export function defineReplay(program: Command, runnerArgs: string[]): void {
  withRunnerOptions(program.command('replay'))
    .description('run exactly these tests, in this order')
    .argument('[tests...]', "each as 'file > group > title', file:line or file")
    .option('--load <file>', 'load this file first, even if none of its tests runs (repeatable)', collect)
    .action(async (texts: string[], options: RunnerOptions) => {
      process.exitCode = await replay(texts, options, runnerArgs);
    });
}
