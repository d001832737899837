import fs from 'node:fs';
import path from 'node:path';
import {
  beginsWith,
  below,
  childOf,
  contentsOf,
  copyContents,
  type Entry,
  entryAt,
  isSameTime,
  isUntouched,
  makeLink,
  nameOf,
  parentOf,
  remove,
  setTime,
  statsOf,
} from './entry.js';

/** Of the folders in which nothing has happened so far, a quick comparison takes so many entries, in turn. */
const ENTRIES_IN_TURN = 3000;
const OWNER_MAY_WRITE = 0o200;

export interface SnapshotSettings {
  top: string;
  /** By path below the top, with `/`. A folder comes before what it holds. */
  entries: Iterable<[string, Entry]>;
  /** Where a file is that has the contents which this one had. It is only read. */
  sourceOf(file: string): string;
  /** A folder of ours for contents that exist nowhere else. */
  stash: string;
  /** Whether an entry is left as it is. */
  ignores(file: string): boolean;
}

/** What a folder held at one moment, and the means to bring that back. */
export class Snapshot {
  readonly top: string;
  private readonly folders = new Map<string, Map<string, Entry>>([['', new Map()]]);
  /** The folders in which something has been written. A test that has written there once is likely to again. */
  private readonly active = new Set<string>(['']);
  private readonly stashed = new Map<string, string>();
  private readonly exempt = new Set<string>();
  private turn = 0;

  constructor(private readonly settings: SnapshotSettings) {
    this.top = settings.top;
    for (const [file, entry] of settings.entries) if (!settings.ignores(file)) this.set(file, entry);
  }

  /** The same moment, to be compared and moved on by itself; with `top`, in another copy of the folder. */
  fork(stash: string, top = this.top): Snapshot {
    const entries = this.descendantsOf('').map((file): [string, Entry] => [file, this.entry(file) as Entry]);
    const sourceOf = (file: string): string => this.contentsOf(file);
    const forked = new Snapshot({ top, entries, stash, sourceOf, ignores: (file) => this.ignores(file) });
    for (const folder of this.active) forked.active.add(folder);
    return forked;
  }

  entry(file: string): Entry | undefined {
    return this.folders.get(parentOf(file))?.get(nameOf(file));
  }

  /** Where the contents are that this file had. */
  contentsOf(file: string): string {
    return this.stashed.get(file) ?? this.settings.sourceOf(file);
  }

  /** From here on this entry is left as it is, with all that it holds. */
  leaveAlone(file: string): void {
    this.set(file, undefined);
    this.exempt.add(file);
  }

  /** What has been written to, made or removed since, each folder before what it holds. */
  touched(scope: 'all' | 'quick'): string[] {
    const found = new Set<string>();
    for (const folder of scope === 'all' ? [...this.folders.keys()] : this.foldersInTurn()) this.compare(folder, found);
    for (const file of found) this.active.add(parentOf(file));
    return [...found].sort();
  }

  /** Whether the entry is another than it was, and not merely written anew. */
  differs(file: string): boolean {
    const [before, now] = [this.entry(file), entryAt(below(this.top, file))];
    if (before?.kind !== 'file' || now?.kind !== 'file') return !isUntouched(before, now);
    return before.size !== now.size || before.mode !== now.mode || !this.hasOnlyGrown(file);
  }

  /** Whether a file has been removed or overwritten. One that was only added to has lost nothing. */
  isLost(file: string): boolean {
    const { kind } = this.entry(file) ?? {};
    return kind === 'file' ? !this.hasOnlyGrown(file) : kind === 'link' && this.differs(file);
  }

  /** Makes these entries, as they are now, part of the moment. */
  accept(files: string[]): void {
    for (const file of files) {
      const entry = entryAt(below(this.top, file));
      this.set(file, entry);
      if (entry?.kind === 'file' && !this.stash(file, below(this.top, file))) this.leaveAlone(file);
    }
  }

  restore(files: string[]): void {
    const sorted = files.toSorted();
    for (const file of sorted) this.put(file, this);
    for (const file of sorted.toReversed()) this.closeFolder(file);
  }

  /** Makes these entries as they are in another snapshot of the same folder. */
  imitate(other: Snapshot, files: string[]): void {
    for (const file of files.toSorted()) this.put(file, other);
  }

  private hasOnlyGrown(file: string): boolean {
    return (
      Boolean(statsOf(below(this.top, file))?.isFile()) && beginsWith(below(this.top, file), this.contentsOf(file))
    );
  }

  private ignores(file: string): boolean {
    return this.exempt.has(file) || this.settings.ignores(file);
  }

  private set(file: string, entry: Entry | undefined): void {
    const siblings = this.folders.get(parentOf(file));
    if (entry?.kind !== 'folder') for (const inner of [...this.descendantsOf(file), file]) this.folders.delete(inner);
    else if (siblings && !this.folders.has(file)) this.folders.set(file, new Map());
    if (entry) siblings?.set(nameOf(file), entry);
    else siblings?.delete(nameOf(file));
  }

  private descendantsOf(folder: string): string[] {
    const inner = [...(this.folders.get(folder)?.keys() ?? [])].map((name) => childOf(folder, name));
    return inner.flatMap((file) => [file, ...this.descendantsOf(file)]);
  }

  private foldersInTurn(): string[] {
    const idle = [...this.folders.keys()].filter((folder) => !this.active.has(folder));
    const chosen = [...this.active].filter((folder) => this.folders.has(folder));
    for (let count = 0, room = ENTRIES_IN_TURN; count < idle.length && room > 0; count += 1) {
      const folder = idle[this.turn++ % idle.length] as string;
      chosen.push(folder);
      room -= 1 + (this.folders.get(folder)?.size ?? 0);
    }
    return chosen;
  }

  private compare(folder: string, found: Set<string>): void {
    const known = this.folders.get(folder) ?? new Map<string, Entry>();
    for (const [name, before] of known) {
      const file = childOf(folder, name);
      const now = entryAt(below(this.top, file));
      if (before.kind === 'folder' && now?.kind === 'folder' && !isSameTime(before, now)) this.active.add(file);
      if (isUntouched(before, now)) continue;
      found.add(file);
      if (now?.kind !== 'folder') for (const inner of this.descendantsOf(file)) found.add(inner);
      else if (before.kind !== 'folder') this.listNew(file, found);
    }
    this.listNew(folder, found, known);
  }

  private listNew(folder: string, found: Set<string>, known?: Map<string, Entry>): void {
    for (const inner of contentsOf(below(this.top, folder))) {
      const file = childOf(folder, inner.name);
      if (known?.has(inner.name) || this.ignores(file)) continue;
      found.add(file);
      if (inner.isDirectory()) this.listNew(file, found);
    }
  }

  /** False if the contents cannot be read. */
  private stash(file: string, source: string): boolean {
    fs.mkdirSync(this.settings.stash, { recursive: true });
    const kept = this.stashed.get(file) ?? path.join(this.settings.stash, String(this.stashed.size));
    try {
      remove(kept);
      copyContents(source, kept);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'ENOSPC') throw error;
      return false;
    }
    this.stashed.set(file, kept);
    return true;
  }

  /** Whether each folder on the way is a real one. A test may have put a link to anywhere in the place of one. */
  private openWayTo(file: string, like: Snapshot): boolean {
    const parent = parentOf(file);
    if (parent && !this.openWayTo(parent, like)) return false;
    const stats = statsOf(below(this.top, parent));
    if (stats?.isDirectory()) return true;
    if (stats || !like.entry(file)) return false;
    fs.mkdirSync(below(this.top, parent));
    return true;
  }

  private put(file: string, like: Snapshot): void {
    if (!this.openWayTo(file, like)) return;
    const [target, wanted] = [below(this.top, file), like.entry(file)];
    // The source may be edited from now on, and the probes are to see one and the same file.
    if (wanted?.kind === 'file' && !like.stashed.has(file) && !like.stash(file, like.contentsOf(file))) return;
    const now = statsOf(target);
    const fits = wanted?.kind === 'folder' ? now?.isDirectory() : wanted?.kind === 'file' && isPlainFile(now);
    if (!fits) whileWritable(path.dirname(target), () => remove(target));
    if (!wanted) return;
    whileWritable(path.dirname(target), () => {
      if (wanted.kind === 'link') makeLink(wanted.target, target);
      else if (wanted.kind === 'folder') fs.mkdirSync(target, { recursive: true });
      else {
        copyContents(like.contentsOf(file), target);
        fs.chmodSync(target, wanted.mode);
        setTime(target, wanted);
        if (like === this) this.set(file, entryAt(target));
      }
    });
  }

  private closeFolder(file: string): void {
    const wanted = this.entry(file);
    if (wanted?.kind === 'folder' && this.openWayTo(childOf(file, '.'), this))
      fs.chmodSync(below(this.top, file), wanted.mode);
  }
}

/** To write into one with a second name would change that too. */
const isPlainFile = (stats: fs.Stats | undefined): boolean =>
  Boolean(stats?.isFile() && stats.nlink === 1 && stats.mode & OWNER_MAY_WRITE);

function whileWritable(folder: string, action: () => void): void {
  const { mode } = fs.statSync(folder);
  if (mode & OWNER_MAY_WRITE) {
    action();
    return;
  }
  fs.chmodSync(folder, mode | OWNER_MAY_WRITE);
  action();
  fs.chmodSync(folder, mode);
}
