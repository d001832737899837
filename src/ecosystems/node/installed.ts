import { existsSync, realpathSync } from 'node:fs';
import path from 'node:path';
import { UsageError } from '../../model/usage-error.js';
import { ancestors } from '../../system/paths.js';
import { readManifest } from './manifest.js';

export interface InstalledPackage {
  folder: string;
  version: string;
  executable: string;
}

/** Looks where Node would, so that hoisted and pnpm layouts both work, whatever the package exports. */
export function findPackage(root: string, name: string): InstalledPackage | undefined {
  const link = ancestors(root)
    .map((folder) => path.join(folder, 'node_modules', name))
    .find((folder) => existsSync(path.join(folder, 'package.json')));
  if (!link) return undefined;
  const folder = realpathSync(link);
  const { version = 'unknown', bin } = readManifest(folder);
  return { folder, version, executable: path.join(folder, (typeof bin === 'string' ? bin : bin?.[name]) ?? '') };
}

export function requirePackage(root: string, name: string): InstalledPackage {
  const found = findPackage(root, name);
  if (found) return found;
  throw new UsageError(
    `${name} is not installed in ${root}.`,
    "Install the project's dependencies (npm install), or name another runner with --runner.",
  );
}
