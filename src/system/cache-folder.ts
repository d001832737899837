import os from 'node:os';
import path from 'node:path';
import { orElse } from './or-else.js';

/** Undefined for a user who has none, as in some containers. */
export function homeFolder(): string | undefined {
  return orElse(() => os.homedir() || undefined, undefined);
}

/** Where mtbisect keeps something between runs. */
export function cacheFolder(name = ''): string {
  const home = homeFolder();
  const caches = process.env.XDG_CACHE_HOME || (home && path.join(home, '.cache'));
  return caches
    ? path.join(caches, 'mtbisect', name)
    : path.join(os.tmpdir(), `mtbisect-cache-${process.getuid?.()}`, name);
}
