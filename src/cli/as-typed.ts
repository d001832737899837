// Runs a command as if nothing stood between it and the shell: in our process group, on our terminal and streams.
import { closeSync, openSync } from 'node:fs';
import type { Exit } from '../model/run.js';
import { startProgram } from '../system/programs.js';
import { inert } from '../text/terminal.js';
import { exitCodeOf } from './stopping.js';

const PASSED_ON = ['SIGINT', 'SIGQUIT', 'SIGTERM', 'SIGHUP', 'SIGUSR2'] as const;
/** A terminal sends these to the command too, and many runners skip their teardown on a second one. */
const FROM_KEYS: string[] = ['SIGINT', 'SIGQUIT'];
/** The statuses that shells give. */
const NOT_STARTED = { missing: 127, refused: 126 };

function hasTerminal(): boolean {
  try {
    closeSync(openSync('/dev/tty', 'r'));
    return true;
  } catch {
    return process.platform === 'win32';
  }
}

export async function runAsTyped([program = '', ...args]: string[], env: NodeJS.ProcessEnv): Promise<Exit> {
  const passOn = (signal: NodeJS.Signals): void => {
    if (subprocess?.pid === undefined || subprocess.exitCode !== null || subprocess.signalCode !== null) return;
    if (!(FROM_KEYS.includes(signal) && hasTerminal())) process.kill(subprocess.pid, signal);
  };
  for (const signal of PASSED_ON) process.on(signal, passOn);
  const { subprocess, exited } = startProgram([program, ...args], { env, stdio: 'inherit' });
  const end = await exited;
  for (const name of PASSED_ON) process.off(name, passOn);
  if (!(end instanceof Error)) return end;
  const { code } = end;
  process.stderr.write(`mtbisect: ${inert(program)} could not be started (${code ?? 'unknown error'}).\n`);
  return { code: code === 'ENOENT' ? NOT_STARTED.missing : NOT_STARTED.refused };
}

/** Ends this process as the command ended. */
export function endAs(exit: Exit): void {
  process.exitCode = exitCodeOf(exit);
  // Node would start its debugger on that one.
  if (exit.signal && exit.signal !== 'SIGUSR1') process.kill(process.pid, exit.signal);
}
