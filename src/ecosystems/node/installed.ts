import { existsSync, realpathSync } from 'node:fs';
import path from 'node:path';
import { UsageError } from '../../model/usage-error.js';
import { findUp } from '../../system/paths.js';
import { readSettings } from '../../system/settings-file.js';
import { askNode } from './ask-node.js';
import type { Manifest } from './manifest.js';
import { resolvePlugged } from './plug-n-play.js';

export interface InstalledPackage {
  folder: string;
  version: string;
  executable: string;
}

/** A JSON file of an installed package, which may lie in one of Yarn's archives. Empty where there is none. */
export function readPackageJson<Content>(root: string, file: string): Partial<Content> {
  if (existsSync(file)) return readSettings<Content>(file);
  return askNode<Content>(['--print', 'JSON.stringify(require(process.argv[1]))', file], root).answer ?? {};
}

/** Looks where Node would, so that hoisted, pnpm and Plug'n'Play layouts all work, whatever the package exports. */
export function packageFolder(root: string, name: string): string | undefined {
  const manifest = findUp(root, `node_modules/${name}/package.json`);
  return resolvePlugged(root, name) ?? (manifest && realpathSync(path.dirname(manifest)));
}

export function findPackage(root: string, name: string, program = name): InstalledPackage | undefined {
  const folder = packageFolder(root, name);
  if (!folder) return undefined;
  const { version = 'unknown', bin } = readPackageJson<Manifest>(root, path.join(folder, 'package.json'));
  return { folder, version, executable: path.join(folder, (typeof bin === 'string' ? bin : bin?.[program]) ?? '') };
}

export function requirePackage(root: string, name: string, program = name): InstalledPackage {
  const found = findPackage(root, name, program);
  if (found) return found;
  throw new UsageError(
    `${name} is not installed in ${root}.`,
    "Install the project's dependencies (npm install), or name another runner with --runner.",
  );
}
