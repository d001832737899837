import path from 'node:path';
import { readSettings } from '../../system/settings-file.js';

export interface Manifest {
  version?: string;
  bin?: string | Record<string, string>;
  scripts?: Record<string, string>;
  dependencies?: Record<string, string>;
  devDependencies?: Record<string, string>;
  [key: string]: unknown;
}

/** The folder's package.json; empty where there is none. */
export function readManifest(folder: string): Manifest {
  return readSettings<Manifest>(path.join(folder, 'package.json'));
}
