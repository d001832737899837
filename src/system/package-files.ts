import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';

// By name, because the sources and the build lie at different depths.
const MANIFEST = createRequire(import.meta.url).resolve('mtbisect/package.json');

/** The absolute path of a file that ships in this package, such as `dist/agents/node/core/preload.cjs`. */
export function packageFile(relative: string): string {
  return path.join(path.dirname(MANIFEST), relative);
}

export function packageVersion(): string {
  return (JSON.parse(readFileSync(MANIFEST, 'utf8')) as { version: string }).version;
}
