// A probe runs one test and passes. A task runner would store that as the result of the whole task.
import path from 'node:path';
import type { Environment } from '../../text/shell.js';
import { readManifest } from './manifest.js';

/** Lerna runs its tasks through Nx. */
export function withoutTaskCaches(scratch: string, top: string): Environment {
  // Turborepo refuses to start with both this flag and the variable for reading only.
  const setsCache = /--cache[= ]/.test(JSON.stringify(readManifest(top).scripts ?? {}));
  return {
    TURBO_FORCE: 'true',
    TURBO_CACHE_DIR: path.join(scratch, 'turbo'),
    TURBO_DAEMON: 'false',
    ...(setsCache ? { TURBO_API: 'none:' } : { TURBO_REMOTE_CACHE_READ_ONLY: 'true' }),
    NX_SKIP_NX_CACHE: 'true',
    NX_SKIP_REMOTE_CACHE: 'true',
    NX_NO_CLOUD: 'true',
    NX_DAEMON: 'false',
    WIREIT_CACHE: 'none',
    MOON_CACHE: 'off',
    RUSH_BUILD_CACHE_ENABLED: '0',
  };
}
