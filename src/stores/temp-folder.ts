import { existsSync, mkdirSync, readdirSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { anyEcosystemHas } from '../ecosystems/registry.js';
import type { Exceptions } from '../model/restoration.js';
import { below, remove } from '../sandbox/entry.js';
import { Snapshot } from '../sandbox/snapshot.js';
import type { Environment } from '../text/shell.js';
import type { ProbeSetting, Store, WatchedFolder } from './store.js';

const isCache = (name: string): boolean => name.startsWith('mtbisect-') || anyEcosystemHas('tempCaches', name);

/** Makes the folder anew, and gives the variables under which programs take it for the temporary one. */
export function emptyTempFolder(folder: string): Environment {
  remove(folder);
  mkdirSync(folder);
  return { TMPDIR: folder, TEMP: folder, TMP: folder };
}

/** The system's temporary folder. Other programs use it too, so to restore it is to give the probe an empty one. */
export class TempFolder implements Store {
  readonly name = 'tempFolder';
  readonly alwaysRestored = false;
  readonly keepsWarmProcesses = false;
  private readonly standIn: string;

  constructor(scratch: string) {
    this.standIn = path.join(scratch, 'tmp');
  }

  get folder(): WatchedFolder {
    const top = this.standIn;
    const sourceOf = (file: string): string => below(top, file);
    const snapshot = new Snapshot({ top, entries: [], stash: `${top}-stash`, sourceOf, ignores: isCache });
    return { snapshot, labelOf: (file) => `$TMPDIR/${file}`, mayUndo: () => true };
  }

  /** What the last restored probe left in its folder, and also lies in the real one. */
  async changes(): Promise<string[]> {
    const names = existsSync(this.standIn) ? readdirSync(this.standIn) : [];
    return names.filter((name) => !isCache(name) && existsSync(path.join(os.tmpdir(), name)));
  }

  /** What the tests wrote in the real folder cannot be told from the rest, so an empty one is always worth a try. */
  async restorations(): Promise<Exceptions[]> {
    return [{}];
  }

  async restore(setting: ProbeSetting): Promise<ProbeSetting> {
    return { ...setting, env: { ...setting.env, ...emptyTempFolder(this.standIn) } };
  }
}
