import { realpathSync, statSync } from 'node:fs';
import path from 'node:path';
import { looksLikeTest } from '../project/test-files.js';

/**
 * The file of this checkout that a path from another machine means: its longest ending that exists here. A log may
 * say anything, so the file has to lie inside the folder and look like a test, unless the user named it or
 * the runner will vet it.
 */
export function locate(foreign: string, folder: string, named: string[] = [], vetted = false): string | undefined {
  const slashed = foreign.replaceAll('\\', '/').slice(-1000);
  // A project's label can come before the path, after a space.
  for (const { index } of slashed.matchAll(/(?<=^|[/ ])[^/ ]/g)) {
    const file = path.posix.normalize(slashed.slice(index));
    if (named.includes(file)) return file;
    if (/^-|(^|\/)(\.\.|node_modules)\/|\0/.test(file) || !(vetted || looksLikeTest(file))) continue;
    try {
      const real = realpathSync(path.join(folder, file));
      if (real.startsWith(folder + path.sep) && statSync(real).isFile()) return file;
    } catch {
      // Not at this length.
    }
  }
  return undefined;
}
