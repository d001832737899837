import { realpathSync } from 'node:fs';
import path from 'node:path';
import { failureKey, failuresOf } from '../../model/failure.js';
import type { VerifiedCommand } from '../../model/finding.js';
import type { RunRecord } from '../../model/run.js';
import type { PrintedCommand } from '../../probe/prober.js';
import type { OpenProject } from '../../project/open-project.js';
import type { Plan } from '../../protocol/job.cjs';
import { below } from '../../sandbox/entry.js';
import { NATIVE_COMMANDS } from '../../search/policy.js';
import { packageFile } from '../../system/package-files.js';
import { relativePath } from '../../system/paths.js';
import { type Command, commandLine, type Environment, throughShell } from '../../text/shell.js';
import type { FailingRun } from './failing-run.js';
import { nativeLine, REPLAY_EVENTS_VARIABLE, replayArguments, replayLine } from './printed-commands.js';
import type { Tools } from './tools.js';

export interface Candidate extends PrintedCommand {
  native: boolean;
  /** The user's variables that are written before it. */
  variables: Environment;
  withVariables(variables: Environment): Candidate;
}

/** A command of the runner's own, watched by an agent. */
export function observed(open: OpenProject, command: Command, variables: Environment = {}): Candidate {
  const whole = { ...command, env: { ...variables, ...command.env } };
  return {
    line: nativeLine(open, whole),
    native: true,
    variables,
    withVariables: (others) => observed(open, command, others),
    start: (launcher, options) => launcher.observeTyped(whole, options),
  };
}

function replaying(open: OpenProject, args: string[], variables: Environment = {}): Candidate {
  // The project may have another release installed; the one to check is this one.
  const line = commandLine({ argv: [process.execPath, packageFile('bin/mtbisect.js'), ...args], env: variables });
  const back = open.prefix.replace(/[^/]+/g, '..');
  return {
    line: replayLine(open, args, variables),
    native: false,
    variables,
    withVariables: (others) => replaying(open, args, others),
    start: (launcher, options) =>
      launcher.relay((events) => ({ argv: throughShell(line), env: { [REPLAY_EVENTS_VARIABLE]: events } }), {
        ...options,
        root: path.resolve(options.root ?? open.project.root, back),
      }),
  };
}

/** The commands that should run this plan: the runner's own, then `mtbisect replay`. */
export function* candidateCommands(
  open: OpenProject,
  { history, seed }: FailingRun,
  plan: Plan,
  rehearsedSeed?: number,
  mostNative = NATIVE_COMMANDS.most,
): Iterable<Candidate> {
  let count = 0;
  const expressible = mostNative > 0 && plan.steps.every(({ renamed }) => !renamed);
  const reproduction = { ...plan, seed, rehearsedSeed, declared: history.run.declared };
  for (const command of expressible ? open.adapter.native(reproduction) : []) {
    yield observed(open, command);
    if (++count === mostNative) break;
  }
  yield replaying(open, replayArguments(open, plan, seed));
}

/** The arguments of a `replay`, so that it runs in a throwaway copy. */
export const inSandbox = (args: string[]): string[] => args.toSpliced(1, 0, '--sandbox');

/** A command that has been run; or, if it has removed or overwritten files that the suite leaves alone, a safe one. */
export function safeToPaste(
  { open, sandbox }: Pick<Tools, 'open' | 'sandbox'>,
  { seed }: FailingRun,
  plan: Plan,
  { line, native, variables }: Candidate,
  record: RunRecord,
): VerifiedCommand {
  const { endangered = [], placesPrinted } = record;
  const messages = new Map(failuresOf(record).map((failure) => [failureKey(failure), failure.message]));
  const shown = { variables: Object.keys(variables), messages, placesPrinted };
  if (endangered.length === 0) return { command: line, native, ...shown };
  const names = endangered.map((file) => relativePath(realpathSync(open.options.cwd), below(sandbox.top, file)));
  const command = replayLine(open, inSandbox(replayArguments(open, plan, seed)), variables);
  return { command, native: false, endangered: names, ...shown };
}

/** The plan as a command can run it: there, a test has to carry the hook. */
export function forCommand({ files, steps }: Plan): Plan {
  return { files, steps: steps.map(({ hooksOnly: _, ...step }) => step) };
}
