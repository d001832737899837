// We suspect ourselves before the user. Nothing is called broken until the runner's own command, with no agent, fork
// or flag of ours but the selection, has failed on it too. Only that command's exit status is known.

import type { Failure } from '../../model/failure.js';
import type { RunRecord } from '../../model/run.js';
import { readVictim } from '../../model/victim-result.js';
import type { PrintedCommand, RunOptions } from '../../probe/prober.js';
import type { OpenProject } from '../../project/open-project.js';
import type { Plan } from '../../protocol/job.cjs';
import type { Reproduction } from '../../runners/runner.js';
import { LONGEST_SILENCE_MS } from '../../search/policy.js';
import type { Command } from '../../text/shell.js';
import { forCommand, observed } from './candidate-commands.js';
import { type Experiment, planOf } from './experiment.js';
import { nativeLine } from './printed-commands.js';
import type { Tools } from './tools.js';

function commandFor({ adapter }: OpenProject, { files, steps, ...rest }: Reproduction): Command | undefined {
  // A file that loads may well hold a test that fails, so none of them is run.
  const none = adapter.traits.filtersByName ? [{ file: files.at(-1) ?? '', name: ['no test'] }] : [];
  for (const command of adapter.native({ files, steps: steps.length > 0 ? steps : none, ...rest })) return command;
  return undefined;
}

/** The command as the user would paste it, if it ends well. */
async function ifItPasses(
  open: OpenProject,
  command: Command,
  { steps }: Plan,
  run: (options: RunOptions) => Promise<RunRecord>,
): Promise<string | undefined> {
  const line = nativeLine(open, command);
  const start: PrintedCommand['start'] = (launcher, options) => launcher.withoutAgent(command, options);
  const { exit } = await run({ command: { line: `without an agent: ${line}`, start } });
  const passes = exit.code === 0 || (steps.length === 0 && exit.code === open.adapter.traits.statusWithoutTests);
  return passes ? line : undefined;
}

/** For a victim that fails alone under us: the runner's own command for it, if it passes there. */
export async function passingCommand(
  { open, progress }: Pick<Tools, 'open' | 'progress'>,
  experiment: Experiment,
): Promise<string | undefined> {
  const { run, victim, method } = experiment;
  const plan = forCommand(planOf(experiment, []));
  const reproduction = { ...plan, seed: run.seed, declared: run.history.run.declared };
  const command = run.traits.exitStatusOnly ? undefined : commandFor(open, reproduction);
  if (!command) return undefined;
  progress.show({ type: 'phase', code: 'without-agent' });
  const probe = (options: RunOptions): Promise<RunRecord> => run.probe(plan, { restore: method.restore, ...options });
  const line = await ifItPasses(open, command, plan, probe);
  return line && !missesVictim(await probe({ command: observed(open, command), victim }), victim) ? line : undefined;
}

/** A command also ends with 0 if its filter lets no test through. */
const missesVictim = (record: RunRecord, victim: Failure): boolean =>
  victim.kind === 'test' && record.exit.code === 0 && readVictim(record, victim).status === 'unclear';

/** For a suite that does not start under us: the runner's own command that loads this file, if it ends well. */
export async function loadingCommand(
  { open, prober, settings }: Pick<Tools, 'open' | 'prober' | 'settings'>,
  file: string,
): Promise<string | undefined> {
  const plan = { files: [file], steps: [] };
  const command = open.adapter.traits.exitStatusOnly ? undefined : commandFor(open, { ...plan, declared: [] });
  const limits = { total: settings.timeout ?? LONGEST_SILENCE_MS };
  return command && ifItPasses(open, command, plan, (how) => prober.run({ mode: 'plan', ...plan }, { limits, ...how }));
}
