import path from 'node:path';
import type { Exceptions } from '../model/restoration.js';
import type { Run } from '../model/run.js';
import { below, remove } from '../sandbox/entry.js';
import { isByproduct, isSource } from '../sandbox/file-kinds.js';
import type { Snapshot } from '../sandbox/snapshot.js';
import { relativePath } from '../system/paths.js';
import type { FolderStoreSettings, ProbeSetting, Store, WatchedFolder } from './store.js';

export interface ProjectFilesSettings extends FolderStoreSettings {
  /** Where the user stands. */
  cwd: string;
}

/**
 * The project's files, by their paths from where the user stands. The sandbox puts them back before every run, so
 * this store only makes the exceptions.
 */
export class ProjectFiles implements Store {
  readonly name = 'projectFiles';
  readonly alwaysRestored = false;
  readonly keepsWarmProcesses = false;
  private readonly touched = new Set<string>();
  private lastTouched: string[] = [];
  private leftovers: Snapshot | undefined;

  constructor(private readonly settings: ProjectFilesSettings) {}

  get folder(): WatchedFolder | undefined {
    const place = this.settings.sandbox.main;
    const { snapshot } = place;
    return snapshot && { snapshot, labelOf: (file) => this.shown(file), mayUndo: (file) => place.isOurs(file) };
  }

  saw({ files }: Run): void {
    this.lastTouched = files?.touched.filter((file) => !isByproduct(file)) ?? [];
    for (const file of this.lastTouched) this.touched.add(file);
  }

  /** What the last run has left changed. Later probes can be given these files as they are now. */
  async changes(): Promise<string[]> {
    const { snapshot } = this.settings.sandbox.main;
    const changed = this.lastTouched.filter((file) => snapshot?.differs(file));
    this.leftovers = snapshot?.fork(path.join(this.settings.scratch, 'leftovers'));
    this.leftovers?.accept(changed);
    return changed.map((file) => this.shown(file));
  }

  /** A file that the tests write anew may have been left by the user's own last run. */
  async restorations(): Promise<Exceptions[]> {
    const { sandbox, remember } = this.settings;
    const isLeftover = (file: string): boolean =>
      !isSource(file) && sandbox.main.isOurs(file) && sandbox.main.snapshot?.entry(file)?.kind === 'file';
    const absent = await remember('rewritten files', () =>
      [...this.touched].filter(isLeftover).map((file) => this.shown(file)),
    );
    return absent.length > 0 ? [{ absent }] : [];
  }

  async restore(setting: ProbeSetting, { dirty = [], absent = [] }: Exceptions): Promise<ProbeSetting> {
    const { sandbox, cwd } = this.settings;
    const place = sandbox.main;
    const ours = (names: string[]): string[] =>
      names.map((name) => relativePath(sandbox.top, path.resolve(cwd, name))).filter((file) => place.isOurs(file));
    for (const file of ours(absent)) remove(below(place.top, file));
    if (this.leftovers) place.snapshot?.imitate(this.leftovers, ours(dirty));
    return setting;
  }

  private shown(file: string): string {
    return relativePath(this.settings.cwd, below(this.settings.sandbox.top, file));
  }
}
