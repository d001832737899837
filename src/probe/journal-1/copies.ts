// The runs of a journal of version 1 may have changed the project itself. It then holds copies of the data files from
// before.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { copyContents, remove } from '../../sandbox/entry.js';
import type { OpenJournal } from '../journal-folder.js';
import { allOf, compareListings, listProject } from '../project-listing.js';

const LONGEST_COMMITTED_BYTES = 64 * 1024 ** 2;

/** The files that the first run of such a journal has changed, relative to the project's root. */
export const changedByFirstRun = ({ journal }: OpenJournal): string[] =>
  journal.stored('backed up').length > 0 ? (journal.stored<string[]>('written')[0] ?? []) : [];

/** Makes a copy of the project's root as it was before such a run. Says whether that differs from the project now. */
export function seedFromJournal({ journal, baseline, resumed }: OpenJournal, root: string, copy: string): boolean {
  const now = resumed && journal.stored('backed up').length > 0 && root !== copy ? listProject(root) : undefined;
  if (!baseline || !now) return false;
  const changes = compareListings(baseline, now);
  for (const file of changes.created.toReversed()) remove(path.join(copy, file));
  for (const file of [...changes.modified, ...changes.removed].sort()) {
    const [backup, target] = [path.join(journal.folder, 'files', file), path.join(copy, file)];
    const hasBackup = fs.statSync(backup, { throwIfNoEntry: false })?.isFile();
    const isFolder = baseline[file] === 'folder';
    const options = { cwd: root, maxBuffer: LONGEST_COMMITTED_BYTES };
    const committed = hasBackup || isFolder ? undefined : spawnSync('git', ['show', `:./${file}`], options);
    if (committed && committed.status !== 0) continue;
    remove(target);
    fs.mkdirSync(isFolder ? target : path.dirname(target), { recursive: true });
    if (committed) fs.writeFileSync(target, committed.stdout);
    else if (!isFolder) copyContents(backup, target);
  }
  return allOf(changes).length > 0;
}
