// The build's result is the command's. Whatever goes wrong in us is only a warning.
import { realpathSync, rmSync } from 'node:fs';
import path from 'node:path';
import type { Command } from 'commander';
import { isRecordingFile, recordingOf } from '../ci-input/recording.js';
import { ecosystems } from '../ecosystems/registry.js';
import type { Exit } from '../model/run.js';
import { UsageError } from '../model/usage-error.js';
import { prepareRecording, type RecordedRun, recordedRuns } from '../probe/recorded-runs.js';
import { addTo, keepingNodeOptions } from '../protocol/recording-setup.cjs';
import { Workspace } from '../system/workspace.js';
import { maskSecrets } from '../text/secrets.js';
import { inert } from '../text/terminal.js';
import { endAs, runAsTyped } from './as-typed.js';
import { writeOutput } from './publish.js';

interface RecordOptions {
  output: string;
  runner?: string;
}

const NOTHING = 'nothing was recorded';

function warn(text: string): void {
  process.stderr.write(`mtbisect: ${inert(maskSecrets(text))}\n`);
}

function orWarn<Value>(consequence: string, work: () => Value): Value | undefined {
  try {
    return work();
  } catch (error) {
    warn(`${consequence}: ${(error as Error).message}`);
    return undefined;
  }
}

function removeOldRecording(file: string): void {
  orWarn(`the old ${file} could not be removed`, () => isRecordingFile(file) && rmSync(file));
}

function faultOf({ call, seen }: RecordedRun): string | undefined {
  if (call?.refusal) return `a run of ${call.runner} ${call.version} was not recorded: ${call.refusal}`;
  return !call && seen.ready ? 'a run was not recorded: its events could not be written' : undefined;
}

function save(workspace: Workspace, exit: Exit, { output, runner }: RecordOptions): void {
  workspace.requireSpace();
  const all = recordedRuns(workspace.scratch);
  for (const fault of new Set(all.flatMap((run) => faultOf(run) ?? []))) warn(fault);
  const runs = all.flatMap(({ call, seen }) => {
    const hasRun = seen.loads.length + seen.tests.length > 0;
    return call && hasRun && !call.refusal && (runner ?? call.runner) === call.runner ? { call, seen } : [];
  });
  const recording = recordingOf(runs, exit, realpathSync('.'));
  if (!recording) {
    throw new Error(
      `no test of ${runner ?? 'a known runner'} was seen to run. A task that is replayed from a cache or runs in a container cannot be recorded.`,
    );
  }
  try {
    writeOutput(output, `${JSON.stringify(recording)}\n`);
  } catch (error) {
    removeOldRecording(output);
    throw error;
  }
}

/** The project's executables come last on the PATH, so that they are found but take no other program's place. */
function environment(): NodeJS.ProcessEnv {
  const name = Object.keys(process.env).find((each) => each.toUpperCase() === 'PATH') ?? 'PATH';
  const folders = ecosystems.flatMap(({ executableFolders }) => executableFolders?.(process.cwd()) ?? []);
  return { ...process.env, [name]: [process.env[name] ?? [], folders].flat().join(path.delimiter) };
}

async function record(argv: string[], options: RecordOptions): Promise<Exit> {
  if (argv.length === 0)
    throw new UsageError('record needs the test command.', 'Put it after `--`, as in: mtbisect record -- npm test');
  removeOldRecording(options.output);
  const workspace = orWarn(NOTHING, () => new Workspace());
  const additions =
    workspace &&
    orWarn(NOTHING, () => {
      workspace.requireSpace();
      return prepareRecording(workspace.scratch);
    });
  const env = environment();
  addTo(env, additions ?? {});
  const ours = additions?.NODE_OPTIONS?.text;
  const exit = await runAsTyped(ours ? keepingNodeOptions(argv, ours) : argv, env);
  if (additions) orWarn(NOTHING, () => save(workspace, exit, options));
  orWarn('a temporary folder is left', () => workspace?.close());
  return exit;
}

export function defineRecord(program: Command, command: string[]): void {
  program
    .command('record')
    .description('run a suite as usual, and save its order for --from')
    .usage('[options] -- <test command>')
    .option('-o, --output <file>', 'where to save it', 'mtbisect-recording.json')
    .option('--runner <name>', 'record only this test runner (default: all that start)')
    .action(async (options: RecordOptions) => {
      endAs(await record(command, options));
    });
}
