import { type ChildProcess, spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { mkdtempSync, realpathSync, rmSync, statfsSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { DiskFull } from '../model/usage-error.js';
import { packageFile } from './package-files.js';
import { marked, NOBODYS_MARK, newMarkRange } from './process-mark.js';
import { findMarked, killGroup, killMarked, send } from './process-tree.js';
import { BY_SIGINT, type StopRequest } from './stop-request.js';
import type { WatchdogOrder } from './watchdog.js';

const LEAST_FREE_BYTES = 64 * 1024;

/** The scratch folder and the processes of one run of mtbisect. Neither outlives it, even after `kill -9`. */
export class Workspace {
  readonly scratch: string;
  private readonly id = randomUUID();
  private readonly marks = newMarkRange();
  private readonly groups = new Set<number>();
  private readonly watchdog: ChildProcess;
  private count = 0;

  constructor() {
    const script = packageFile('dist/src/system/watchdog.js');
    const start = { argv: [process.execPath, script], env: {} };
    // Where a probe runs mtbisect, the end of that probe must leave this watchdog to do its work.
    const [program = '', ...args] = marked(start, path.dirname(script), NOBODYS_MARK).argv;
    // It comes last, as a kill before the watchdog has started would leave it behind.
    this.scratch = mkdtempSync(path.join(realpathSync(os.tmpdir()), 'mtbisect-'));
    args.push(this.scratch, JSON.stringify(this.marks));
    this.watchdog = spawn(program, args, { detached: true, stdio: ['pipe', 'ignore', 'ignore'], env: {} });
    this.watchdog.stdin?.on('error', () => {});
  }

  /** The process that lives until all is cleaned up, also after a kill. */
  get watchdogId(): number {
    return this.watchdog.pid ?? process.pid;
  }

  /** All that we have started and that still run, as far as the system tells. */
  get processes(): number[] {
    return findMarked(this.marks);
  }

  /** A name that no other file or process of this run has, and that starts no other name. */
  uniqueName(): string {
    this.count += 1;
    return `${this.id}-${this.count}-`;
  }

  /** A mark for a new process and all that it starts. */
  newMark(): number {
    this.count += 1;
    return this.marks.first + this.count;
  }

  /** Takes charge of a group. A later call changes how it is asked to end if the driver is killed. */
  adopt(pid: number, request: StopRequest = BY_SIGINT): void {
    this.groups.add(pid);
    this.tellWatchdog({ type: 'watch', pid, request });
  }

  /** Forgets a group that has emptied, as its number may come to mean another. */
  release(pid: number): void {
    if (send(-pid, 0)) return;
    this.groups.delete(pid);
    this.tellWatchdog({ type: 'forget', pid });
  }

  /** Ends a process and all that it started. */
  end(pid: number, mark: number): void {
    if (!this.groups.delete(pid)) return;
    killGroup(pid);
    killMarked({ first: mark, last: mark });
    this.tellWatchdog({ type: 'forget', pid });
  }

  /**
   * If the driver is killed outright, Node is run with these arguments once all processes have ended, and before the
   * scratch folder goes. A later call replaces an earlier one.
   */
  afterKill(args: string[]): void {
    this.tellWatchdog({ type: 'last-step', args });
  }

  /** An agent that cannot write its events looks like a test that crashed, so no run is believed without this. */
  requireSpace(): void {
    const { bavail, bsize, blocks } = statfsSync(this.scratch);
    if (blocks > 0 && bavail * bsize < LEAST_FREE_BYTES) throw new DiskFull(this.scratch);
  }

  /** `lastStep` runs once all processes have ended. */
  close(lastStep?: () => void): void {
    for (const pid of this.groups) killGroup(pid);
    killMarked(this.marks);
    lastStep?.();
    rmSync(this.scratch, { recursive: true, force: true, maxRetries: 3 });
    this.watchdog.kill('SIGKILL');
  }

  private tellWatchdog(order: WatchdogOrder): void {
    this.watchdog.stdin?.write(`${JSON.stringify(order)}\n`);
  }
}
