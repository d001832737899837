import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import type { Job } from '../../../src/protocol/job.cjs';
import { JOB_VARIABLE } from '../../../src/protocol/job-variable.cjs';
import { OLDEST_BUN, OLDEST_MAJOR } from '../../../src/protocol/oldest-versions.cjs';
import {
  ADDITIONS_FILE,
  type Additions,
  CALL_SUFFIX,
  EVENTS_SUFFIX,
  RECORD_VARIABLE,
  type RecordedCall,
  removeFrom,
} from '../../../src/protocol/recording-setup.cjs';

const OLDEST = { ...OLDEST_MAJOR, bun: OLDEST_BUN };

export type RunnerName = keyof typeof OLDEST;

/** The version of the package that holds this file. */
export function versionAround(file: string): string {
  const folder = path.dirname(file);
  const manifest = path.join(folder, 'package.json');
  const { version } = existsSync(manifest) ? (JSON.parse(readFileSync(manifest, 'utf8')) as { version?: string }) : {};
  return version ?? (folder === file ? '' : versionAround(folder));
}

/** Under `mtbisect record`, makes the job for the runner that this process turns out to be. */
export class Recorder {
  /** Set in a process that was started under `mtbisect record`. */
  static current: Recorder | undefined;
  readonly additions: Additions;
  private call: { file: string; content: RecordedCall } | undefined;

  /** Throws once the recording is over, as in a server that the command has left running. */
  constructor(private readonly folder = process.env[RECORD_VARIABLE] ?? '') {
    this.additions = JSON.parse(readFileSync(path.join(folder, ADDITIONS_FILE), 'utf8')) as Additions;
  }

  /** Whether the process with this id is a runner that is being recorded. */
  follows(pid: number): boolean {
    return existsSync(this.eventsOf(pid) + CALL_SUFFIX);
  }

  /** Returns whether the agent is to step in. Processes that give the same `pid` are one run. Never throws. */
  begin(runner: RunnerName, version: string, args: string[] | undefined, pid = process.pid): boolean {
    if (this.call) return false;
    try {
      const [root, events] = [process.cwd(), this.eventsOf(pid)];
      const isTooOld = version.localeCompare(String(OLDEST[runner]), 'en', { numeric: true }) < 0;
      const refusal = isTooOld ? 'this version is too old' : undefined;
      this.call = { file: events + CALL_SUFFIX, content: { runner, version, root, args, refusal } };
      writeFileSync(events, '', { flag: 'a' });
      writeFileSync(this.call.file, JSON.stringify(this.call.content));
      if (isTooOld) return false;
      const job: Job = { mode: 'observe', recording: true, root, events, scratch: this.folder, files: [], steps: [] };
      process.env[JOB_VARIABLE] = JSON.stringify(job);
      return true;
    } catch {
      // The driver finds no call, and says so.
      return false;
    }
  }

  /** What the tests start in turn is no part of the recording. */
  withdraw(): void {
    removeFrom(process.env, this.additions);
  }

  /** Tells the driver why the agent has stepped back. Never throws. */
  giveUp(error: unknown): void {
    try {
      const refusal = (error as Error).message.split('\n')[0];
      if (this.call) writeFileSync(this.call.file, JSON.stringify({ ...this.call.content, refusal }));
    } catch {
      // The driver finds a run without tests, and says so.
    }
  }

  private eventsOf(pid: number): string {
    return path.join(this.folder, `${pid}${EVENTS_SUFFIX}`);
  }
}
