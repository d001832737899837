import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { UsageError } from '../model/usage-error.js';
import { orElse } from './or-else.js';

type Parse = (text: string) => unknown;

/** Few projects need these parsers, so they are loaded on first use. */
const load = createRequire(import.meta.url);
export const toml = (): typeof import('smol-toml') => load('smol-toml');
export const yaml = (): typeof import('yaml') => load('yaml');
export const jsonc = (): typeof import('jsonc-parser') => load('jsonc-parser');

/** A file of settings as `parse` reads it; empty where there is none. TextDecoder drops a byte order mark. */
export function readSettings<Content>(file: string, parse: Parse = JSON.parse): Partial<Content> {
  if (!existsSync(file)) return {};
  try {
    return parse(new TextDecoder().decode(readFileSync(file))) ?? {};
  } catch (error) {
    throw new UsageError(`${file} cannot be read: ${(error as Error).message}`, 'Mend it, then run mtbisect again.');
  }
}

/** The same for a file that the tests may not depend on, so that a broken one counts as empty. */
export function readSettingsIfSound<Content>(file: string, parse?: Parse): Partial<Content> {
  return orElse(() => readSettings<Content>(file, parse), {});
}
