import { spawnSync } from 'node:child_process';
import { readdirSync, readlinkSync } from 'node:fs';
import { orElse } from './or-else.js';
import { type MarkRange, markOf } from './process-mark.js';

/** Processes without a mark. They never get one, so each is looked at only once. */
const strangers = new Set<number>();

/** Whether the signal reached a process. A negative number means a group, and signal 0 only asks. */
export function send(pid: number, signal: NodeJS.Signals | 0): boolean {
  return orElse(() => process.kill(pid, signal), false);
}

export function killGroup(pid: number): void {
  if (process.platform === 'win32') spawnSync('taskkill', ['/pid', String(pid), '/t', '/f'], { stdio: 'ignore' });
  else send(-pid, 'SIGKILL');
}

export function findMarked({ first, last }: MarkRange): number[] {
  const pids = new Set(process.platform === 'linux' ? readdirSync('/proc').map(Number).filter(Boolean) : []);
  for (const pid of strangers) if (!pids.delete(pid)) strangers.delete(pid);
  return [...pids].filter((pid) => {
    const mark = markOf(pid);
    if (mark === undefined) strangers.add(pid);
    return mark !== undefined && mark >= first && mark <= last;
  });
}

/** Ends each process that bears one of these marks, and what those start meanwhile. */
export function killMarked(range: MarkRange): void {
  const killed = new Set<number>();
  for (;;) {
    const fresh = findMarked(range).filter((pid) => !killed.has(pid));
    if (fresh.length === 0) return;
    for (const pid of fresh) {
      send(pid, 'SIGKILL');
      killed.add(pid);
    }
  }
}

/** The files and sockets that a process has open. None if it has ended, or outside Linux. */
export function heldBy(pid: number): string[] {
  const descriptors = orElse(() => readdirSync(`/proc/${pid}/fd`), []);
  return descriptors.flatMap((descriptor) => orElse(() => [readlinkSync(`/proc/${pid}/fd/${descriptor}`)], []));
}
