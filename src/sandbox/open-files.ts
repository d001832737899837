import fs from 'node:fs';
import path from 'node:path';
import { isWithin, relativePath } from '../system/paths.js';
import { contentsOf } from './entry.js';

function targetOf(link: string): string[] {
  try {
    return [fs.readlinkSync(link)];
  } catch {
    return [];
  }
}

/**
 * What running programs have open in a copy, such as the data of a server that a preparation has started. To put that
 * back would break them. `root` and the folders above it are everyone's. Only Linux tells.
 */
export function entriesInUse(top: string, root: string): string[] {
  const processes = contentsOf('/proc').flatMap(({ name }) => (/^\d+$/.test(name) ? `/proc/${name}` : []));
  const targets = processes.flatMap((folder) => [
    ...targetOf(`${folder}/cwd`),
    ...contentsOf(`${folder}/fd`).flatMap(({ name }) => targetOf(`${folder}/fd/${name}`)),
  ]);
  const inside = targets.filter((target) => target.startsWith(top + path.sep) && !isWithin(root, target));
  return [...new Set(inside.map((target) => relativePath(top, target)))];
}
