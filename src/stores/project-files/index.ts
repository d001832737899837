import { rmSync } from 'node:fs';
import path from 'node:path';
import type { Progress } from '../../model/progress.js';
import type { Exceptions } from '../../model/restoration.js';
import type { ProbeSetting, Store } from '../store.js';
import type { Changes, Listing } from './listing.js';
import { allOf, compareListings, isSource, listProject } from './listing.js';
import { backUp, ProjectCopy } from './project-copy.js';

export interface ProjectFilesSettings {
  root: string;
  /** The files before the first run. Undefined for a project that is too large to watch. */
  baseline: Listing | undefined;
  /** A folder for copies of data files. It outlives an interrupted run. */
  backups: string;
  scratch: string;
  progress: Progress;
  /** Gives the answer that an interrupted run got, so that resuming takes the same path. */
  remember<Value>(key: string, compute: () => Value): Promise<Value>;
}

const NO_CHANGES: Changes = { created: [], modified: [], removed: [] };

/** The project's files. They are never written to: to restore them is to run the probe in a throwaway copy. */
export class ProjectFiles implements Store {
  readonly name = 'projectFiles';
  readonly alwaysRestored = false;
  readonly keepsWarmProcesses = false;
  private readonly settings: ProjectFilesSettings;
  private latestChanges = NO_CHANGES;
  private copy: { key: string; files: ProjectCopy } | undefined;

  constructor(settings: ProjectFilesSettings) {
    this.settings = settings;
  }

  async checkpoint(): Promise<void> {
    const { root, baseline, backups, progress, remember } = this.settings;
    await remember('backed up', () => baseline && backUp(root, baseline, backups, progress));
  }

  async changes(): Promise<string[]> {
    const { root, baseline, remember } = this.settings;
    this.latestChanges = await remember('changes', () => {
      const now = baseline && listProject(root);
      return now && baseline ? compareListings(baseline, now) : NO_CHANGES;
    });
    return allOf(this.latestChanges);
  }

  async restorations(): Promise<Exceptions[]> {
    const { baseline } = this.settings;
    if ((await this.changes()).length === 0 || !baseline || !ProjectCopy.fits(baseline)) return [];
    // A file that this run only rewrote may have been left by an earlier run.
    const rewritten = this.latestChanges.modified.filter((file) => !isSource(file));
    return rewritten.length > 0 ? [{}, { absent: rewritten }] : [{}];
  }

  async restore(setting: ProbeSetting, exceptions: Exceptions): Promise<ProbeSetting> {
    const { root, baseline = {}, backups, scratch } = this.settings;
    const key = allOf(this.latestChanges).join('\n');
    if (this.copy?.key !== key)
      this.copy = { key, files: new ProjectCopy(root, baseline, this.latestChanges, backups, scratch) };
    this.copy.files.reset(exceptions);
    return { ...setting, root: this.copy.files.root };
  }

  /** What is in the project now and was not before, with a new folder in place of all that it holds. */
  leftovers(): string[] {
    const { root, baseline } = this.settings;
    const now = baseline && listProject(root);
    const created = new Set(now && baseline ? compareListings(baseline, now).created : []);
    return [...created].filter((file) => !created.has(path.posix.dirname(file)));
  }

  /** Once the work is done, the journal has no need of the user's files. */
  discardBackups(): void {
    rmSync(this.settings.backups, { recursive: true, force: true });
  }
}
