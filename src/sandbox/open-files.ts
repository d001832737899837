import fs from 'node:fs';
import path from 'node:path';
import { orElse } from '../system/or-else.js';
import { isWithin, relativePath } from '../system/paths.js';
import { heldBy } from '../system/process-tree.js';
import { contentsOf } from './entry.js';

/**
 * What running programs have open in a copy, such as the data of a server that a preparation has started. To put that
 * back would break them. `root` and the folders above it are everyone's. Only Linux tells.
 */
export function entriesInUse(top: string, root: string): string[] {
  const pids = contentsOf('/proc').flatMap(({ name }) => (/^\d+$/.test(name) ? Number(name) : []));
  const targets = pids.flatMap((pid) => [...orElse(() => [fs.readlinkSync(`/proc/${pid}/cwd`)], []), ...heldBy(pid)]);
  const inside = targets.filter((target) => target.startsWith(top + path.sep) && !isWithin(root, target));
  return [...new Set(inside.map((target) => relativePath(top, target)))];
}
