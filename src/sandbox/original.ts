// For a suite that cannot run in a copy. Here other programs write too, so a change is taken back only where that
// loses nothing, or where it is known to be the tests'.
import fs from 'node:fs';
import path from 'node:path';
import { below, copyContents, remove, statsOf } from './entry.js';
import { isByproduct, isSource } from './file-kinds.js';
import { effectsOn, type FileEffects, type Place, type Settling } from './place.js';
import type { Snapshot } from './snapshot.js';

interface OwnFolders {
  scratch: string;
  /** Outlives the run. */
  keepIn: string;
}

/** The project itself, with a copy from which to put back what a probe has removed or overwritten. */
export class Original implements Place {
  readonly top: string;
  /** The entries that have changed, and may be someone else's. */
  readonly leftAlone = new Set<string>();
  /** Holds the earlier versions of those of them that were overwritten while a probe ran. */
  keptIn: string | undefined;
  private readonly ofTests: Set<string>;

  /** `ofTests` are the entries that the tests are known to write to. */
  constructor(
    readonly snapshot: Snapshot,
    ofTests: Iterable<string>,
    private readonly folders: OwnFolders,
  ) {
    this.top = snapshot.top;
    this.ofTests = new Set(ofTests);
  }

  isOurs(file: string): boolean {
    return this.ofTests.has(file) && !this.leftAlone.has(file);
  }

  /** No test has run since the last run was settled, so whatever has changed is someone else's. */
  reset(): void {
    for (const file of this.moveOn().touched) this.leftAlone.add(file);
  }

  moveOn(): FileEffects {
    const effects = effectsOn(this.snapshot, 'all');
    this.snapshot.accept(effects.touched);
    return effects;
  }

  async settle({ kind, again }: Settling): Promise<FileEffects> {
    const effects = effectsOn(this.snapshot, 'all');
    if (kind === 'suite') {
      this.putBack(effects.touched.filter((file) => this.isOurs(file)));
      this.moveOn();
      return effects;
    }
    const doubtful = this.putBackWhatIsSure().filter((file) => !this.leftAlone.has(file) && !isByproduct(file));
    try {
      if (again && doubtful.length > 0) await this.learnFrom(again, doubtful);
    } finally {
      this.leaveTheRest();
    }
    return effects;
  }

  /** Whoever writes the same bytes in two runs of one plan is the tests. */
  private async learnFrom(again: () => Promise<unknown>, doubtful: string[]): Promise<void> {
    const between = this.snapshot.fork(this.folders.scratch);
    between.accept(doubtful);
    await again();
    const repeated = between.touched('all').filter((file) => doubtful.includes(file) && !between.differs(file));
    for (const file of repeated) this.ofTests.add(file);
    remove(this.folders.scratch);
  }

  /** Gives the changes that remain. */
  private putBackWhatIsSure(): string[] {
    const touched = this.snapshot.touched('all');
    const isSure = (file: string): boolean => this.isOurs(file) || !statsOf(below(this.top, file));
    const done = new Set(this.putBack(touched.filter(isSure), touched));
    return touched.filter((file) => !done.has(file));
  }

  /** A new folder stays if it holds something that does. Gives those that were put back. */
  private putBack(files: string[], touched = this.snapshot.touched('all')): string[] {
    const chosen = new Set(files);
    const staying = touched.filter((file) => !chosen.has(file));
    const holdsNothing = (file: string): boolean =>
      this.snapshot.entry(file)?.kind === 'folder' || !staying.some((other) => other.startsWith(`${file}/`));
    const safe = files.filter(holdsNothing);
    this.snapshot.restore(safe);
    return safe;
  }

  private leaveTheRest(): void {
    const rest = this.putBackWhatIsSure();
    for (const file of rest.filter((each) => this.snapshot.differs(each) && !this.leftAlone.has(each))) {
      this.leftAlone.add(file);
      const isData = this.snapshot.entry(file)?.kind === 'file' && !isByproduct(file) && !isSource(file);
      if (isData && this.snapshot.isLost(file)) this.keep(file);
    }
    this.snapshot.accept(rest);
  }

  private keep(file: string): void {
    this.keptIn ??= path.join(this.folders.keepIn, `${path.basename(this.top)}-${Date.now()}`);
    const kept = below(this.keptIn, file);
    fs.mkdirSync(path.dirname(kept), { recursive: true, mode: 0o700 });
    copyContents(this.snapshot.contentsOf(file), kept);
  }
}
