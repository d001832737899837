import type { Writable } from 'node:stream';
import { setTimeout as delay } from 'node:timers/promises';
import { execa } from 'execa';
import type { Exit } from '../model/run.js';
import { UsageError } from '../model/usage-error.js';
import type { Command } from '../text/shell.js';
import { OWNER_VARIABLE } from './process-tree.js';
import type { Workspace } from './workspace.js';

const OUTPUT_KEPT = 16_000;
const OUTPUT_GRACE_MS = 500;

export interface ChildOptions {
  cwd: string;
  /** `capture` keeps the end of the output; `inherit` leaves it to the user; `keep-stdin` also keeps stdin open. */
  streams: 'capture' | 'inherit' | 'keep-stdin';
  onOutput?: (text: string) => Promise<void> | undefined;
}

/** A process in a group of its own, so that it can be ended with all that it started. */
export class Child {
  readonly exited: Promise<Exit>;
  readonly stdin: Writable | null;
  output = '';
  ended = false;
  private readonly pid: number | undefined;
  private readonly owner: string;
  private readonly workspace: Workspace;
  private readonly finished: Promise<unknown>;

  constructor({ argv: [program = '', ...args], env }: Command, options: ChildOptions, workspace: Workspace) {
    const { cwd, streams, onOutput } = options;
    this.workspace = workspace;
    this.owner = workspace.uniqueName();
    const subprocess = execa(program, args, {
      cwd,
      env: { ...env, PWD: cwd, [OWNER_VARIABLE]: this.owner },
      stdio: streams === 'inherit' ? 'inherit' : [streams === 'keep-stdin' ? 'pipe' : 'ignore', 'pipe', 'pipe'],
      detached: process.platform !== 'win32',
      buffer: false,
      reject: false,
    });
    this.pid = subprocess.pid;
    this.stdin = subprocess.stdin;
    this.finished = subprocess;
    if (this.pid !== undefined) workspace.adopt(this.pid);
    for (const stream of [subprocess.stdout, subprocess.stderr]) {
      stream?.on('data', (bytes: Buffer) => {
        this.output = (this.output + bytes.subarray(-OUTPUT_KEPT).toString()).slice(-OUTPUT_KEPT);
        const drained = onOutput?.(bytes.toString());
        if (drained) {
          stream.pause();
          void drained.then(() => stream.resume());
        }
      });
    }
    // execa's own promise also waits for the pipes, which a stray grandchild can hold open.
    this.exited = new Promise((resolve, reject) => {
      subprocess.once('exit', (code, signal) => resolve({ code, signal: signal ?? undefined }));
      if (this.pid !== undefined) return;
      void subprocess.then(({ code }) => {
        const cause = `${program} could not be started (${code ?? 'unknown error'}).`;
        reject(new UsageError(cause, 'Install it, or say how the tests are started with --cmd.'));
      });
    });
  }

  /** Asks the whole group to stop, as a terminal would. */
  signal(name: NodeJS.Signals): void {
    try {
      if (this.pid !== undefined) process.kill(-this.pid, name);
    } catch {
      // It has ended already.
    }
  }

  /** Leaves running what the process started, until the workspace closes. */
  release(): void {
    if (this.pid !== undefined) this.workspace.release(this.pid);
  }

  async end(): Promise<void> {
    this.ended = true;
    if (this.pid !== undefined) this.workspace.end(this.pid, this.owner);
    await Promise.race([this.finished, delay(OUTPUT_GRACE_MS, undefined, { ref: false })]);
  }
}

/** Runs a command that is to succeed, and leaves running what it has started. Gives its output only if it fails. */
export async function runToEnd(
  command: Command,
  options: ChildOptions,
  workspace: Workspace,
  signal: AbortSignal,
): Promise<string | undefined> {
  const child = new Child(command, options, workspace);
  const abort = (): void => child.signal('SIGKILL');
  signal.addEventListener('abort', abort);
  const { code } = await child.exited.finally(() => signal.removeEventListener('abort', abort));
  if (code === 0) {
    child.release();
    return undefined;
  }
  await child.end();
  signal.throwIfAborted();
  return child.output;
}
