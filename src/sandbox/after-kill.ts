// The watchdog runs this when the driver has been killed outright. Its arguments are the sandbox's folder and, while
// a probe runs in the project itself, the project's top, its backup, and the folder for overwritten files.
import path from 'node:path';
import { below, type Entry, entryAt } from './entry.js';
import { Original } from './original.js';
import { release } from './reserved-folder.js';
import { Snapshot } from './snapshot.js';

const [folder = '', top, backup, keepIn = ''] = process.argv.slice(2);

if (top && backup) {
  const sourceOf = (file: string): string => below(backup, file);
  const common = { sourceOf, stash: path.join(folder, 'last-stash') };
  const files = new Snapshot({ ...common, top: backup, entries: [], ignores: () => false }).touched('all');
  const entries = new Map(files.map((file) => [file, entryAt(sourceOf(file)) as Entry]));
  const snapshot = new Snapshot({ ...common, top, entries, ignores: (file) => !entries.has(file) });
  await new Original(snapshot, [], { scratch: path.join(folder, 'last'), keepIn }).settle({ kind: 'probe' });
}
release(folder);
