import childProcess, { type SpawnOptions, type SpawnSyncOptions } from 'node:child_process';
import { createRequire } from 'node:module';
import type { Exit } from '../model/run.js';

type Spawn = typeof childProcess.spawn & { sync: typeof childProcess.spawnSync };

const require = createRequire(import.meta.url);
/** On Windows Node itself starts neither a `.cmd` nor a script with a `#!` line. */
const onWindows = process.platform === 'win32' ? (require('cross-spawn') as Spawn) : undefined;

export interface Started {
  subprocess?: childProcess.ChildProcess;
  /** The error tells why it could not be started. */
  exited: Promise<Exit | NodeJS.ErrnoException>;
}

export function startProgram([program = '', ...args]: string[], options: SpawnOptions): Started {
  try {
    const subprocess = (onWindows ?? childProcess.spawn)(program, args, options);
    const exited: Started['exited'] = new Promise((resolve) => {
      subprocess.on('error', resolve).once('exit', (code, signal) => resolve({ code, signal: signal ?? undefined }));
    });
    return { subprocess, exited };
  } catch (error) {
    // Node throws the rarer errors, such as that for arguments that are too long.
    return { exited: Promise.resolve(error as Error) };
  }
}

export interface Answer {
  /** Both are without their last line break. */
  stdout: string;
  stderr: string;
  /** Why it has not succeeded. */
  failure?: string;
  /** There is no such program. */
  isMissing: boolean;
}

/** Runs a short program to its end, with no input. `env` comes on top of our own variables. */
export function askProgram([program = '', ...args]: string[], options: SpawnSyncOptions): Answer {
  const { stdout, stderr, status, signal, error } = (onWindows?.sync ?? childProcess.spawnSync)(program, args, {
    stdio: ['ignore', 'pipe', 'pipe'],
    maxBuffer: Infinity,
    ...options,
    env: { ...process.env, ...options.env },
  });
  const text = (bytes: Buffer | string | null): string => String(bytes ?? '').replace(/\r?\n$/, '');
  return {
    stdout: text(stdout),
    stderr: text(stderr),
    failure: error?.message ?? (status === 0 ? undefined : `${program} ended with ${signal ?? `exit code ${status}`}`),
    isMissing: (error as NodeJS.ErrnoException | undefined)?.code === 'ENOENT',
  };
}
