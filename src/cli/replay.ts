import { appendFileSync } from 'node:fs';
import path from 'node:path';
import type { Command } from 'commander';
import { variablesOf } from '../ecosystems/registry.js';
import { parseSpec } from '../model/test-spec.js';
import { UsageError } from '../model/usage-error.js';
import { Launcher } from '../probe/launcher.js';
import { settingIn } from '../probe/with-sandbox.js';
import { extentOf } from '../project/in-sandbox.js';
import { openProject } from '../project/open-project.js';
import type { AgentEvent } from '../protocol/events.cjs';
import { Sandbox } from '../sandbox/sandbox.js';
import { realRelativePath } from '../system/paths.js';
import { Workspace } from '../system/workspace.js';
import { REPLAY_EVENTS_VARIABLE } from '../workflows/lab/printed-commands.js';
import { replayTests } from '../workflows/replay.js';
import { collect, projectOptions, type RunnerOptions, withRunnerOptions } from './options.js';
import { openProgress } from './progress.js';
import { EXIT, exitCodeOf, stopSignal } from './stopping.js';

async function replay(
  texts: string[],
  options: RunnerOptions & { load?: string[]; sandbox?: boolean },
  runnerArgs: string[],
): Promise<number> {
  const { load = [], seed } = options;
  const parsed = texts.map(parseSpec);
  const patterns = [...new Set([...load, ...parsed.map(({ file }) => file)])];
  if (patterns.length === 0)
    throw new UsageError('replay needs the tests to run.', "Name each as 'file > group > title', file:line or file.");
  const open = await openProject({ ...projectOptions(options, patterns, runnerArgs), keepsCall: true });
  const { root } = open.project;
  const specs = parsed.map((spec) => ({ ...spec, file: realRelativePath(root, path.resolve(spec.file)) }));
  const relay = process.env[REPLAY_EVENTS_VARIABLE];
  delete process.env[REPLAY_EVENTS_VARIABLE];
  const onEvent = relay ? (event: AgentEvent): void => appendFileSync(relay, `${JSON.stringify(event)}\n`) : undefined;

  const workspace = new Workspace();
  const { scratch } = workspace;
  const { signal, release } = stopSignal();
  let sandbox: Sandbox | undefined;
  try {
    const launcher = new Launcher({ adapter: open.adapter, root, workspace, signal });
    const { top, cwd } = extentOf(open);
    if (options.sandbox)
      sandbox = await Sandbox.open({ top, cwd, workspace, progress: await openProgress(true), signal });
    const [obstacle] = sandbox?.inPlaceBecause ? sandbox.notes : [];
    if (obstacle?.code === 'ran-in-place')
      throw new UsageError(`${top} cannot be copied: ${obstacle.obstacle}.`, 'Make room, or use a fresh clone.');
    const setting = sandbox
      ? settingIn(sandbox, sandbox.main, root, scratch)
      : { env: variablesOf((each) => each.withoutTaskCaches?.(scratch, top)) };
    const exit = await replayTests(open, launcher, { tests: specs, seed }, { inherit: true, ...setting, onEvent });
    signal.throwIfAborted();
    return exit ? exitCodeOf(exit) || Number(exit.testsFailed) : EXIT.usage;
  } finally {
    try {
      sandbox?.close();
    } finally {
      release();
      workspace.close();
    }
  }
}

export function defineReplay(program: Command, runnerArgs: string[]): void {
  withRunnerOptions(program.command('replay'))
    .description('run exactly these tests, in this order')
    .argument('[tests...]', "each as 'file > group > title', file:line or file")
    .option('--load <file>', 'load this file first, even if none of its tests runs (repeatable)', collect)
    .option('--sandbox', 'run them in a throwaway copy of the project')
    .action(async (texts: string[], options: RunnerOptions) => {
      process.exitCode = await replay(texts, options, runnerArgs);
    });
}
