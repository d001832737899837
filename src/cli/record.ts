import { realpathSync } from 'node:fs';
import type { Command } from 'commander';
import { recordingOf } from '../ci-input/recording.js';
import { UsageError } from '../model/usage-error.js';
import { openProject } from '../project/open-project.js';
import { shutsAgentOut } from '../project/test-command.js';
import { commandLine } from '../text/shell.js';
import { inert } from '../text/terminal.js';
import { exitCodeOf, inForeground } from './foreground.js';
import { requireWritable, writeOutput } from './publish.js';

async function record(argv: string[], { output, runner }: { output: string; runner?: string }): Promise<number> {
  if (argv.length === 0)
    throw new UsageError('record needs the test command.', 'Put it after `--`, as in: mtbisect record -- npm test');
  requireWritable(output);
  const cmd = commandLine({ argv, env: {} }, 'posix');
  const open = await openProject({ cwd: realpathSync('.'), patterns: [], runner, cmd, args: [], loadPath: [] });
  // Such a script is run directly, with its value of the variable merged with ours.
  const { command } = open.project;
  const resolved = command && shutsAgentOut(command) ? command : undefined;
  return inForeground(open, async (launcher, shown) => {
    const build = (env: Record<string, string>) => ({
      argv: resolved?.argv ?? argv,
      env: { ...resolved?.env, ...env },
    });
    const run = await launcher.observe(resolved?.env ?? {}, build, { ...shown, asScript: true });
    try {
      if (!run.ready) throw new Error(`the command did not start ${open.runner.name}; name its runner with --runner`);
      writeOutput(
        output,
        `${JSON.stringify(recordingOf(run, { name: open.runner.name, version: open.adapter.version }))}\n`,
      );
    } catch (error) {
      // The build's result is the tests', whatever becomes of the recording.
      process.stderr.write(`mtbisect: nothing was recorded: ${inert((error as Error).message)}\n`);
    }
    return exitCodeOf(run.exit);
  });
}

export function defineRecord(program: Command, command: string[]): void {
  program
    .command('record')
    .description('run a suite as usual, and save its order for --from')
    .usage('[options] -- <test command>')
    .option('-o, --output <file>', 'where to save it', 'mtbisect-recording.json')
    .option('--runner <name>', 'the test runner (default: detected)')
    .action(async (options: { output: string; runner?: string }) => {
      process.exitCode = await record(command, options);
    });
}
