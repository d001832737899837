import { rmSync } from 'node:fs';
import path from 'node:path';
import type { Progress } from '../../model/progress.js';
import type { Exceptions } from '../../model/restoration.js';
import { type Run, unloadedIn } from '../../model/run.js';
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
  alwaysRestored = false;
  readonly keepsWarmProcesses = false;
  private readonly settings: ProjectFilesSettings;
  private latestChanges = NO_CHANGES;
  /** The test files that loaded in the first run, and have not failed to since. */
  private loadable: Set<string> | undefined;
  private copy: { key: string; files: ProjectCopy } | undefined;

  constructor(settings: ProjectFilesSettings) {
    this.settings = settings;
  }

  async checkpoint(): Promise<void> {
    const { root, baseline, backups, progress, remember } = this.settings;
    await remember('backed up', () => baseline && backUp(root, baseline, backups, progress));
  }

  saw(run: Run): void {
    const broken = unloadedIn(run);
    this.loadable ??= new Set(run.loads.map(({ file }) => file).filter((file) => !broken.includes(file)));
  }

  mayHaveSpoilt(run: Run): boolean {
    const { baseline } = this.settings;
    const lost = unloadedIn(run).filter((file) => this.loadable?.delete(file));
    if (lost.length === 0 || !baseline || !ProjectCopy.fits(baseline)) return false;
    this.latestChanges = this.changesNow();
    return allOf(this.latestChanges).length > 0;
  }

  async changes(): Promise<string[]> {
    this.latestChanges = await this.settings.remember('changes', () => this.changesNow());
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
    const created = new Set(this.changesNow().created);
    return [...created].filter((file) => !created.has(path.posix.dirname(file)));
  }

  /** Once the work is done, the journal has no need of the user's files. */
  discardBackups(): void {
    rmSync(this.settings.backups, { recursive: true, force: true });
  }

  private changesNow(): Changes {
    const { root, baseline } = this.settings;
    const now = baseline && listProject(root);
    return now && baseline ? compareListings(baseline, now) : NO_CHANGES;
  }
}
