import path from 'node:path';
import type { Failure } from '../../model/failure.js';
import type { Run } from '../../model/run.js';
import { readVictim, stepsMissed, type VictimResult } from '../../model/victim-result.js';
import type { Launcher, LaunchOptions } from '../../probe/launcher.js';
import type { Conditions } from '../../probe/prober.js';
import type { Plan } from '../../protocol/job.cjs';
import type { Outcome, Verification, VerifiedCommand } from '../../search/lab.js';
import { packageFile } from '../../system/package-files.js';
import { commandLine, throughShell } from '../../text/shell.js';
import { nativeLine, REPLAY_EVENTS_VARIABLE, replayArguments, replayLine } from '../printed-commands.js';
import type { Study } from '../tools.js';

const MOST_NATIVE_COMMANDS = 12;

interface Candidate extends VerifiedCommand {
  start(launcher: Launcher, options: LaunchOptions): Promise<Run>;
}

/** Asks a server for a seed that keeps the plan's order, which saves the runner a boot of its own for that. */
async function rehearse(
  { open, prober, seed }: Study,
  plan: Plan,
  conditions: Conditions,
): Promise<number | undefined> {
  if (!open.adapter.traits.rehearses || plan.steps.length < 2) return undefined;
  const reader = { key: 'seed', read: (run: Run) => ({ seed: run.seed }), describe: () => 'a seed for the command' };
  const request = { mode: 'plan', ...plan, seed, seekSeed: true } as const;
  return (await prober.job(request, { ...conditions, warm: true }, reader)).seed;
}

function* candidates({ open, history, seed }: Study, plan: Plan, rehearsedSeed?: number): Iterable<Candidate> {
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
  study: Study,
  victim: Failure,
  { files, steps }: Plan,
  settings: { tries: number; conditions: Conditions; judge(reading: VictimResult): Outcome },
): Promise<Verification> {
  // In a command, a test has to carry the hook.
  const plan = { files, steps: steps.map(({ hooksOnly: _, ...step }) => step) };
  const read = (run: Run, native: boolean): VictimResult => {
    if (native && study.open.adapter.traits.exitStatusOnly) {
      return run.exit.code === 0 ? { status: 'passed' } : { status: 'failed', message: victim.message };
    }
    const reading = readVictim(run, victim, plan);
    const complete = victim.kind !== 'test' || stepsMissed(run, plan) === 0;
    if (!complete || (reading.status === 'failed' && run.exit.code === 0))
      return { status: 'unclear', reason: 'not the right command' };
    return reading;
  };
  let passes = 0;
  const rehearsedSeed = await rehearse(study, plan, settings.conditions);
  for (const { command, native, start } of candidates(study, plan, rehearsedSeed)) {
    // A runner's own command that runs the right tests in vain lacks something that another seed will not bring.
    if (native && passes >= 2 * settings.tries) continue;
    for (let attempt = 0; attempt < settings.tries; attempt += 1) {
      const reader = {
        key: 'command',
        read: (run: Run) => read(run, native),
        describe: (reading: VictimResult) =>
          `the command ${reading.status === 'unclear' ? 'does not fit' : reading.status}`,
      };
      const outcome = settings.judge(await study.prober.launch(command, settings.conditions, reader, start));
      if (outcome === 'failed') return { verified: { command, native }, passes };
      if (outcome !== 'passed') break;
      passes += 1;
    }
  }
  return { passes };
}
