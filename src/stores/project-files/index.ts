import { rmSync } from 'node:fs';
import path from 'node:path';
import type { Journal } from '../../probe/journal.js';
import { allOf, type Changes, compareListings, type Listing, listProject } from './listing.js';
import { backUp, Sandbox } from './project-copy.js';

/** State that outlives a process: what the tests have done to the project's files since before the first run. */
export class Disk {
  private readonly root: string;
  private readonly baseline: Listing | undefined;
  private readonly journal: Journal;
  private readonly scratch: string;
  private latest: { key: string; copy: Sandbox } | undefined;

  constructor(root: string, baseline: Listing | undefined, journal: Journal, scratch: string) {
    this.root = root;
    this.baseline = baseline;
    this.journal = journal;
    this.scratch = scratch;
  }

  private get backups(): string {
    return path.join(this.journal.folder, 'files');
  }

  async prepare(): Promise<void> {
    await this.journal.remember('backed up', () => this.baseline && backUp(this.root, this.baseline, this.backups));
  }

  /** Once the work is done, the journal has no need of the user's files. */
  discardBackups(): void {
    rmSync(this.backups, { recursive: true, force: true });
  }

  changes(): Promise<Changes> {
    return this.journal.remember('changes', () => {
      const now = this.baseline && listProject(this.root);
      return now && this.baseline ? compareListings(this.baseline, now) : { created: [], modified: [], removed: [] };
    });
  }

  /** Undefined for a project that is too large to copy. */
  copy(changes: Changes): Sandbox | undefined {
    if (!this.baseline || !Sandbox.fits(this.baseline)) return undefined;
    const key = allOf(changes).join('\n');
    if (this.latest?.key !== key)
      this.latest = { key, copy: new Sandbox(this.root, this.baseline, changes, this.backups, this.scratch) };
    return this.latest.copy;
  }
}
