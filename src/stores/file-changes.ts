// Files take part in the search for the leak like any slot. The agent pauses at both ends of the stretch, and the
// driver compares and undoes them.
import path from 'node:path';
import type { SeenChange } from '../model/leak.js';
import { below, type Entry, entryAt, parentOf, remove } from '../sandbox/entry.js';
import { isByproduct, isDatabase } from '../sandbox/file-kinds.js';
import type { Snapshot } from '../sandbox/snapshot.js';
import { counted } from '../text/terminal.js';
import type { WatchedFolder } from './store.js';

const PREFIX = 'file ';
/** Tokens, times and process ids, which make another name in each run. */
const RANDOM = /[\da-f]*\d[\da-f]*-[\da-f-]{20,}|(?=[a-z\d]*\d)[a-z\d]{12,}|\d{3,}/gi;

export const isFileId = (id: string): boolean => id.startsWith(PREFIX);

const idOf = (label: string): string => PREFIX + label.replace(RANDOM, '*');

function textOf(entry: Entry | undefined): string | undefined {
  if (entry?.kind === 'file') return `a file of ${counted(entry.size, 'byte')}`;
  return entry && `a ${entry.kind}`;
}

/** What a stretch does to the files of one folder. */
export class FileStretch {
  readonly changes: SeenChange[] = [];
  readonly undone: string[] = [];
  private readonly start: Snapshot;
  /** These had been written before the stretch, too lately for their times to tell. */
  private readonly recent: string[];

  /** To be made at the start of the stretch. `stash` is a path of ours. */
  constructor(
    private readonly folder: WatchedFolder,
    private readonly stash: string,
    private readonly isProject: boolean,
  ) {
    this.start = folder.snapshot.fork(stash);
    this.recent = this.start.touched('quick');
    this.start.accept(this.recent);
  }

  /** Lists the changes, and undoes those that `undoes` chooses. */
  finish(undoes: (id: string) => boolean): void {
    const { start } = this;
    const files = [...new Set([...start.touched('quick'), ...this.recent])].filter((file) => start.differs(file));
    const found = files.map((file) => ({ file, change: this.changeOf(file) }));
    const chosen = found.filter(({ change }) => !change.lasting && undoes(change.id));
    start.restore(chosen.map(({ file }) => file));
    const failed = new Set(chosen.flatMap(({ file, change }) => (start.differs(file) ? change.id : [])));
    remove(this.stash);
    this.changes.push(...new Map(found.map(({ change }) => [change.id, change])).values());
    this.undone.push(...chosen.map(({ change }) => change.id).filter((id) => !failed.has(id)));
  }

  private watchedPathOf(file: string): string | undefined {
    // A database's file changes with any table, as when fixtures load, so its first write is not the leak's line.
    if (isDatabase(file)) return undefined;
    // A name that is new in each run shows first in its folder.
    let steady = file;
    while (steady.search(RANDOM) >= 0 && !this.start.entry(steady)) steady = parentOf(steady);
    return below(this.folder.snapshot.top, steady);
  }

  private changeOf(file: string): SeenChange {
    const label = this.folder.labelOf(file);
    const [before, after] = [this.start.entry(file), entryAt(below(this.start.top, file))];
    // To undo a new folder takes along what it holds, which is the better name for the leak.
    const isMinor = isByproduct(file) || (before ?? after)?.kind === 'folder';
    return {
      id: idOf(label),
      holder: idOf(path.posix.dirname(label)),
      kind: 'file',
      label,
      before: textOf(before),
      after: textOf(after),
      distance: isMinor ? 1 : 0,
      lasting: !this.folder.mayUndo(file) || undefined,
      watchedPath: this.watchedPathOf(file),
      isProjectFile: this.isProject,
    };
  }
}
