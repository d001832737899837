import path from 'node:path';
import type { VerifiedCommand } from '../../model/finding.js';
import type { Run } from '../../model/run.js';
import type { Suspect } from '../../model/suspect.js';
import { readVictim, stepsMissed, type VictimResult } from '../../model/victim-result.js';
import type { Launcher, LaunchOptions } from '../../probe/launcher.js';
import type { Conditions } from '../../probe/probe.js';
import type { OpenProject } from '../../project/open-project.js';
import type { Plan } from '../../protocol/job.cjs';
import type { Outcome, Verification } from '../../search/lab.js';
import { packageFile } from '../../system/package-files.js';
import { commandLine, throughShell } from '../../text/shell.js';
import type { FailingRun } from '../failing-run.js';
import { nativeLine, REPLAY_EVENTS_VARIABLE, replayArguments, replayLine } from '../printed-commands.js';
import type { Tools } from '../tools.js';
import type { Experiment } from './experiment.js';
import { conditionsOf, judge, planOf } from './experiment.js';

const MOST_NATIVE_COMMANDS = 12;

interface Candidate extends VerifiedCommand {
  start(launcher: Launcher, options: LaunchOptions): Promise<Run>;
}

/** Asks a warm process for a seed that keeps the plan's order, which saves the runner a boot of its own for that. */
async function rehearse(
  { open, prober }: Tools,
  { seed }: FailingRun,
  plan: Plan,
  conditions: Conditions,
): Promise<number | undefined> {
  if (!open.adapter.traits.rehearses || plan.steps.length < 2) return undefined;
  const reader = { key: 'seed', read: (run: Run) => ({ seed: run.seed }), describe: () => 'a seed for the command' };
  const request = { mode: 'plan', ...plan, seed, seekSeed: true } as const;
  return (await prober.job(request, { ...conditions, warm: true }, reader)).seed;
}

function* candidates(
  open: OpenProject,
  { history, seed }: FailingRun,
  plan: Plan,
  rehearsedSeed?: number,
): Iterable<Candidate> {
  let count = 0;
  const expressible = plan.steps.every(({ renamed }) => !renamed);
  const reproduction = { ...plan, seed, rehearsedSeed, declared: history.run.declared };
  for (const command of expressible ? open.adapter.native(reproduction) : []) {
    yield {
      command: nativeLine(open, command),
      native: true,
      start: (launcher, options) => launcher.observeTyped(command, options),
    };
    if (++count === MOST_NATIVE_COMMANDS) break;
  }
  // `npx mtbisect` would fetch a release if the project has none; the one to check is this one.
  const line = (args: string[]): string =>
    commandLine({ argv: [process.execPath, packageFile('bin/mtbisect.js'), ...args], env: {} });
  const args = replayArguments(open, plan, seed);
  const back = open.prefix.replace(/[^/]+/g, '..');
  yield {
    command: replayLine(open, args),
    native: false,
    start: (launcher, options) =>
      launcher.relay((events) => ({ argv: throughShell(line(args)), env: { [REPLAY_EVENTS_VARIABLE]: events } }), {
        ...options,
        root: path.resolve(options.root ?? open.project.root, back),
      }),
  };
}

/** Runs commands for the plan through a shell, the runner's own first, until one fails as the victim did. */
export async function verifyCommand(
  tools: Tools,
  experiment: Experiment,
  suspects: Suspect[],
  tries: number,
): Promise<Verification> {
  const { victim } = experiment;
  const { files, steps } = planOf(experiment, suspects);
  // The command gets the whole time limit, which is what shows that a hang is one.
  const conditions = conditionsOf(experiment, false);
  // A victim that is to fail alone may do so with a message of its own.
  const outcomeOf = (result: VictimResult): Outcome =>
    suspects.length === 0 && result.status === 'failed' ? 'failed' : judge(experiment, result);
  // In a command, a test has to carry the hook.
  const plan = { files, steps: steps.map(({ hooksOnly: _, ...step }) => step) };
  const read = (run: Run, native: boolean): VictimResult => {
    if (native && tools.open.adapter.traits.exitStatusOnly) {
      return run.exit.code === 0 ? { status: 'passed' } : { status: 'failed', message: victim.message };
    }
    const result = readVictim(run, victim, plan);
    const complete = victim.kind !== 'test' || stepsMissed(run, plan) === 0;
    if (!complete || (result.status === 'failed' && run.exit.code === 0))
      return { status: 'unclear', reason: 'not the right command' };
    return result;
  };
  let passes = 0;
  const rehearsedSeed = await rehearse(tools, experiment.run, plan, conditions);
  for (const { command, native, start } of candidates(tools.open, experiment.run, plan, rehearsedSeed)) {
    // Native commands differ mostly in their seed, so after two that ran the right tests and passed, the rest are skipped.
    if (native && passes >= 2 * tries) continue;
    for (let attempt = 0; attempt < tries; attempt += 1) {
      const reader = {
        key: 'command',
        read: (run: Run) => read(run, native),
        describe: (result: VictimResult) =>
          `the command ${result.status === 'unclear' ? 'does not fit' : result.status}`,
      };
      const outcome = outcomeOf(await tools.prober.command(command, conditions, reader, start));
      if (outcome === 'failed') return { verified: { command, native }, passes };
      if (outcome !== 'passed') break;
      passes += 1;
    }
  }
  return { passes };
}
