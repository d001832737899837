import os from 'node:os';
import path from 'node:path';

/** Where mtbisect keeps something between runs. */
export function cacheFolder(name: string): string {
  return path.join(process.env.XDG_CACHE_HOME || path.join(os.homedir(), '.cache'), 'mtbisect', name);
}
