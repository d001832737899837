import type { IOType } from 'node:child_process';
import type { Duplex, Writable } from 'node:stream';
import { setTimeout as delay } from 'node:timers/promises';
import type { Exit } from '../model/run.js';
import { UsageError } from '../model/usage-error.js';
import type { Command } from '../text/shell.js';
import { withinGrace } from './grace.js';
import { marked, markOf } from './process-mark.js';
import { findMarked, send } from './process-tree.js';
import { startProgram } from './programs.js';
import { anyListens } from './sockets.js';
import { askToStop, type StopRequest } from './stop-request.js';
import type { Workspace } from './workspace.js';

const OUTPUT_KEPT = 16_000;
const OUTPUT_GRACE_MS = 500;
/** For the handlers that a process runs as it exits. */
const EXIT_GRACE_MS = 5000;

export interface ChildOptions {
  cwd: string;
  /** `capture` keeps the end of the output; `inherit` leaves it to the user; `keep-stdin` also keeps stdin open. */
  streams: 'capture' | 'inherit' | 'keep-stdin';
  /** The variables of ours that it does not get. */
  without?: string[];
  /** Opens a pipe to its descriptor 3. */
  sideInput?: boolean;
  onOutput?: (text: string) => Promise<void> | undefined;
}

/** A process in a group of its own, so that it can be ended with all that it started. */
export class Child {
  readonly exited: Promise<Exit>;
  readonly stdin: Writable | null;
  readonly sideInput: Writable | undefined;
  output = '';
  /** How much it has printed in all. */
  outputBytes = 0;
  hasExited = false;
  ended = false;
  /** It has exited, and so has all that shares its output. */
  private hasFinished = false;
  private readonly pid: number | undefined;
  private readonly mark: number;
  private readonly finished: Promise<unknown>;

  constructor(
    command: Command,
    options: ChildOptions,
    private readonly workspace: Workspace,
  ) {
    const { cwd, streams, sideInput, onOutput, without = [] } = options;
    const pipes: IOType[] = [
      streams === 'keep-stdin' ? 'pipe' : 'ignore',
      'pipe',
      'pipe',
      ...(sideInput ? ['pipe' as const] : []),
    ];
    this.mark = workspace.newMark();
    const { argv, env } = marked(command, cwd, this.mark);
    const { subprocess, exited } = startProgram(argv, {
      cwd,
      env: { ...process.env, ...Object.fromEntries(without.map((name) => [name, undefined])), ...env, PWD: cwd },
      stdio: streams === 'inherit' ? 'inherit' : pipes,
      detached: process.platform !== 'win32',
      windowsHide: true,
    });
    this.pid = subprocess?.pid;
    // It may end before it has read its input.
    this.stdin = subprocess?.stdin?.on('error', () => {}) ?? null;
    this.sideInput = (subprocess?.stdio?.[3] as Duplex | undefined)?.on('error', () => {}).resume();
    this.finished = new Promise((resolve) => subprocess?.once('close', resolve) ?? resolve(undefined)).then(() => {
      this.hasFinished = true;
    });
    if (this.pid !== undefined) workspace.adopt(this.pid);
    for (const stream of [subprocess?.stdout, subprocess?.stderr]) {
      stream?.on('data', (bytes: Buffer) => {
        this.outputBytes += bytes.length;
        this.output = (this.output + bytes.subarray(-OUTPUT_KEPT).toString()).slice(-OUTPUT_KEPT);
        const drained = onOutput?.(bytes.toString());
        if (drained) {
          stream.pause();
          void drained.then(() => stream.resume());
        }
      });
    }
    this.exited = exited.then((end) => {
      if (end instanceof Error) {
        const cause = `${command.argv[0]} could not be started (${end.code ?? 'unknown error'}).`;
        throw new UsageError(cause, 'Install it, or say how the tests are started with --cmd.');
      }
      this.hasExited = true;
      return end;
    });
  }

  /** Whether it, or a process that it has started, listens on a port. Only Linux tells. */
  get holdsPort(): boolean {
    return anyListens(findMarked({ first: this.mark, last: this.mark }));
  }

  /** Says how the watchdog is to ask it to end, should the driver be killed. */
  stopsBy(request: StopRequest): void {
    if (this.pid !== undefined && !this.ended) this.workspace.adopt(this.pid, request);
  }

  ask(request: StopRequest): void {
    if (this.pid !== undefined) askToStop(this.pid, request);
  }

  /** Interrupts the whole group, as a terminal would, and tells whether it finished in time. */
  async interrupt(milliseconds: number): Promise<boolean> {
    if (this.pid === undefined || !send(-this.pid, 'SIGINT')) return true;
    // A shell exits before the programs that it has started.
    return withinGrace(milliseconds, () => this.hasFinished);
  }

  /** Kills this one process, but only if it is known to stem from ours. Tells whether it is out of the way. */
  killDescendant(pid: number): boolean {
    if (markOf(pid) !== this.mark) return !send(pid, 0);
    send(pid, 'SIGKILL');
    return true;
  }

  closeInput(): void {
    this.stdin?.end();
  }

  /** Ends a process that exits when its stdin closes, once it has had the time to. */
  async close(): Promise<void> {
    this.closeInput();
    await withinGrace(EXIT_GRACE_MS, () => this.hasExited || this.ended);
    await this.end();
  }

  /** Leaves running what the process started, until the workspace closes. */
  release(): void {
    if (this.pid !== undefined) this.workspace.release(this.pid);
  }

  async end(): Promise<void> {
    this.ended = true;
    if (this.pid !== undefined) this.workspace.end(this.pid, this.mark);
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
  signal.throwIfAborted();
  const child = new Child(command, options, workspace);
  let abort = (): void => {};
  const aborted = new Promise<undefined>((resolve) => {
    abort = () => resolve(undefined);
  });
  signal.addEventListener('abort', abort);
  const exit = await Promise.race([child.exited, aborted]).finally(() => signal.removeEventListener('abort', abort));
  if (exit?.code === 0) {
    child.release();
    return undefined;
  }
  if (!exit) await child.interrupt(EXIT_GRACE_MS);
  await child.end();
  signal.throwIfAborted();
  return child.output;
}
