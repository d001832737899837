// The folder that holds a project's sandbox. Its path is the same in every run, so that the runners' caches stay warm.
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { isAlive } from '../system/is-alive.js';
import { isWithin } from '../system/paths.js';
import { remove, statsOf } from './entry.js';

const OWNER_FILE = 'owner';
const POLL_MS = 100;
/** A folder that has had no owner for this long is not about to get one. */
const NAMELESS_MS = 5000;

function isUsable(folder: string, top: string): boolean {
  try {
    fs.accessSync(folder, fs.constants.W_OK | fs.constants.X_OK);
    const real = fs.realpathSync(folder);
    return (top === path.dirname(top) || !isWithin(real, top)) && !real.split(path.sep).includes('node_modules');
  } catch {
    return false;
  }
}

/** Hard links need the project's file system, and a temporary folder may lie in memory. */
function parentFor(top: string): string {
  const usable = [os.tmpdir(), '/tmp', '/var/tmp'].filter((folder) => isUsable(folder, top));
  const { dev } = fs.statSync(top);
  return fs.realpathSync(usable.find((folder) => fs.statSync(folder).dev === dev) ?? usable[0] ?? os.tmpdir());
}

function ownerOf(folder: string): number | undefined {
  const file = path.join(folder, OWNER_FILE);
  const since = statsOf(file)?.mtimeMs ?? 0;
  // After a restart the number means another process.
  return since > Date.now() - 1000 * os.uptime() ? Number(fs.readFileSync(file, 'utf8')) || undefined : undefined;
}

/** The owner goes last, so that the next run waits until all is gone. */
export function release(folder: string): void {
  for (const name of fs.readdirSync(folder)) if (name !== OWNER_FILE) remove(path.join(folder, name));
  remove(folder);
}

function take(folder: string, owner: number): boolean {
  try {
    fs.mkdirSync(folder, { mode: 0o700 });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EEXIST') return false;
    throw error;
  }
  fs.writeFileSync(path.join(folder, OWNER_FILE), String(owner));
  return true;
}

export interface Reservation {
  /** The process that holds the folder for as long as it lives. */
  owner: number;
  signal: AbortSignal;
  onWait(): void;
}

/** Waits while another run has the folder. */
export async function reserveFolder(top: string, { owner, signal, onWait }: Reservation): Promise<string> {
  const user = process.getuid?.() ?? 0;
  const name = `mtbisect-${createHash('sha256').update(`${user} ${top}`).digest('hex').slice(0, 8)}`;
  let folder = path.join(parentFor(top), name);
  for (let hasWaited = false; !take(folder, owner); ) {
    signal.throwIfAborted();
    try {
      const stats = fs.lstatSync(folder);
      // Anyone can make an entry of this name in a shared folder.
      if (!stats.isDirectory() || stats.uid !== user) {
        folder += '_';
        continue;
      }
      const other = ownerOf(folder);
      if (other === undefined ? Date.now() - stats.mtimeMs > NAMELESS_MS : other === owner || !isAlive(other)) {
        fs.renameSync(folder, `${folder}.${owner}`);
        remove(`${folder}.${owner}`);
        continue;
      }
    } catch (error) {
      // The other run has just ended.
      if ((error as NodeJS.ErrnoException).code !== 'ENOENT') throw error;
    }
    if (!hasWaited) onWait();
    hasWaited = true;
    await delay(POLL_MS);
  }
  return folder;
}
