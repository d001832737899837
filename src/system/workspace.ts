import { type ChildProcess, spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { mkdtempSync, realpathSync, rmSync, statfsSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { DiskFull } from '../model/usage-error.js';
import { packageFile } from './package-files.js';
import { killGroup, killOwned } from './process-tree.js';

const LEAST_FREE_BYTES = 64 * 1024;

/** The scratch folder and the processes of one run of mtbisect. Neither outlives it, even after `kill -9`. */
export class Workspace {
  readonly scratch = mkdtempSync(path.join(realpathSync(os.tmpdir()), 'mtbisect-'));
  private readonly id = randomUUID();
  private readonly groups = new Set<number>();
  private readonly watchdog: ChildProcess;
  private count = 0;

  constructor() {
    this.watchdog = spawn(process.execPath, [packageFile('dist/src/system/watchdog.js'), this.id, this.scratch], {
      detached: true,
      stdio: ['pipe', 'ignore', 'ignore'],
      env: {},
    });
    this.watchdog.stdin?.on('error', () => {});
  }

  /** The process that lives until all is cleaned up, also after a kill. */
  get watchdogId(): number {
    return this.watchdog.pid ?? process.pid;
  }

  /** A name that no other file or process of this run has, and that starts no other name. */
  uniqueName(): string {
    this.count += 1;
    return `${this.id}-${this.count}-`;
  }

  adopt(pid: number): void {
    this.groups.add(pid);
    this.watchdog.stdin?.write(`+${pid}\n`);
  }

  /** Forgets a group that has emptied, as its number may come to mean another. */
  release(pid: number): void {
    try {
      process.kill(-pid, 0);
    } catch {
      this.groups.delete(pid);
      this.watchdog.stdin?.write(`-${pid}\n`);
    }
  }

  /** Ends a process and all that it started. */
  end(pid: number, owner: string): void {
    if (!this.groups.delete(pid)) return;
    killGroup(pid);
    killOwned(owner);
    this.watchdog.stdin?.write(`-${pid}\n`);
  }

  /**
   * If the driver is killed outright, Node is run with these arguments once all processes have ended, and before the
   * scratch folder goes. A later call replaces an earlier one.
   */
  afterKill(args: string[]): void {
    this.watchdog.stdin?.write(`${JSON.stringify(args)}\n`);
  }

  /** An agent that cannot write its events looks like a test that crashed, so no run is believed without this. */
  requireSpace(): void {
    const { bavail, bsize, blocks } = statfsSync(this.scratch);
    if (blocks > 0 && bavail * bsize < LEAST_FREE_BYTES) throw new DiskFull(this.scratch);
  }

  /** `lastStep` runs once all processes have ended. */
  close(lastStep?: () => void): void {
    for (const pid of this.groups) killGroup(pid);
    killOwned(this.id);
    lastStep?.();
    rmSync(this.scratch, { recursive: true, force: true, maxRetries: 3 });
    this.watchdog.kill('SIGKILL');
  }
}
