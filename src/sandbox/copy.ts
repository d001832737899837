import path from 'node:path';
import { type CopiedTree, copyTree } from './copy-tree.js';
import { below } from './entry.js';
import { isByproduct, isCache, isToolFolder } from './file-kinds.js';
import { effectsOn, type FileEffects, type Place, type Settling } from './place.js';
import { Snapshot } from './snapshot.js';
import { copyPathIn, linkSurroundings } from './surroundings.js';

/** To put a longer log back would take more time than a probe. */
const LONGEST_LOG_BYTES = 1024 ** 2;

/** The files of `top`, as `tree` lists them. Their contents are in `source`. */
export function snapshotOf(tree: CopiedTree, top: string, source: string, stash: string): Snapshot {
  const snapshot = new Snapshot({
    top,
    entries: tree.entries,
    stash,
    sourceOf: (file) => below(source, file),
    ignores: (file) => isToolFolder(file) || isCache(file),
  });
  for (const file of [...tree.installed, ...tree.shared]) snapshot.leaveAlone(file);
  for (const [file, entry] of tree.entries)
    if (entry.kind === 'file' && entry.size > LONGEST_LOG_BYTES && isByproduct(file)) snapshot.leaveAlone(file);
  return snapshot;
}

/** A throwaway copy of the project. It is reset where it lies, so that a warm process in it lives on. */
export class Copy implements Place {
  readonly top: string;
  readonly snapshot: Snapshot;
  /** The files that are too large to copy. */
  readonly shared: string[];
  /** Every entry that a run has touched. Nobody else writes here. */
  readonly everTouched = new Set<string>();
  private dirty: string[] = [];

  /** `folder` is ours. With `first`, this is a further copy, and gets what the preparations have made in that one. */
  constructor(original: string, folder: string, without: string[], first?: Copy) {
    this.top = copyPathIn(folder, original);
    const tree = copyTree({ from: first?.top ?? original, to: this.top, without });
    linkSurroundings(original, this.top);
    const stash = `${folder}-stash`;
    this.shared = tree.shared;
    this.snapshot = first?.snapshot.fork(stash, this.top) ?? snapshotOf(tree, this.top, original, stash);
    this.snapshot.accept(tree.rewritten);
    // A probe may be running in the first one.
    if (first) this.dirty = this.snapshot.touched('all');
  }

  isOurs(): boolean {
    return true;
  }

  reset(): void {
    this.snapshot.restore(this.dirty.splice(0));
  }

  moveOn(): FileEffects {
    const effects = effectsOn(this.snapshot, 'all');
    this.snapshot.accept(effects.touched);
    this.dirty = [];
    return effects;
  }

  async settle({ kind }: Settling): Promise<FileEffects> {
    const effects = effectsOn(this.snapshot, kind === 'probe' ? 'quick' : 'all');
    this.dirty = [...effects.touched];
    for (const file of effects.touched) this.everTouched.add(file);
    return effects;
  }
}

export const copyFolderIn = (folder: string, slot: number): string => path.join(folder, String(slot));
