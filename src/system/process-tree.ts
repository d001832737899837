import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';

/** Every process that we start inherits this variable, so it can be found even after it has left its group. */
export const OWNER_VARIABLE = 'MTBISECT_OWNER';

const strangers = new Set<string>();

function kill(pid: number): void {
  try {
    process.kill(pid, 'SIGKILL');
  } catch {
    // It has ended already.
  }
}

export function killGroup(pid: number): void {
  if (process.platform === 'win32') spawnSync('taskkill', ['/pid', String(pid), '/t', '/f'], { stdio: 'ignore' });
  else kill(-pid);
}

/** Ends each process whose owner starts with this text. Only Linux shows the environment of other processes. */
export function killOwned(owner: string): void {
  if (process.platform !== 'linux') return;
  const pids = readdirSync('/proc').filter((name) => /^\d+$/.test(name));
  const alive = new Set(pids);
  for (const pid of strangers) if (!alive.has(pid)) strangers.delete(pid);
  for (const pid of pids.filter((candidate) => !strangers.has(candidate))) {
    const environment = environmentOf(pid);
    if (environment.includes(`${OWNER_VARIABLE}=${owner}`)) kill(Number(pid));
    else if (!environment.includes(OWNER_VARIABLE)) strangers.add(pid);
  }
}

function environmentOf(pid: string): string {
  try {
    return readFileSync(`/proc/${pid}/environ`, 'latin1');
  } catch {
    return '';
  }
}
