import { existsSync, mkdirSync, readdirSync, rmSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { anyEcosystemHas } from '../ecosystems/registry.js';
import type { Exceptions } from '../model/restoration.js';
import type { ProbeSetting, Store } from './store.js';

/** The system's temporary folder. Other programs use it too, so to restore it is to give the probe an empty one. */
export class TempFolder implements Store {
  readonly name = 'tempFolder';
  readonly alwaysRestored = false;
  readonly keepsWarmProcesses = false;
  private readonly standIn: string;

  constructor(scratch: string) {
    this.standIn = path.join(scratch, 'tmp');
  }

  /** The state to return to is an empty folder, so there is nothing to note. */
  async checkpoint(): Promise<void> {}

  /** What the last restored probe left in its folder, and also lies in the real one. */
  async changes(): Promise<string[]> {
    const isCache = (name: string): boolean => name.startsWith('mtbisect-') || anyEcosystemHas('tempCaches', name);
    const names = existsSync(this.standIn) ? readdirSync(this.standIn) : [];
    return names.filter((name) => !isCache(name) && existsSync(path.join(os.tmpdir(), name)));
  }

  /** What the tests wrote in the real folder cannot be told from the rest, so an empty one is always worth a try. */
  async restorations(): Promise<Exceptions[]> {
    return [{}];
  }

  async restore({ root, env, standIns }: ProbeSetting): Promise<ProbeSetting> {
    const folder = this.standIn;
    rmSync(folder, { recursive: true, force: true });
    mkdirSync(folder);
    return {
      root,
      env: { ...env, TMPDIR: folder, TEMP: folder, TMP: folder },
      standIns: { ...standIns, '$TMPDIR/': folder },
    };
  }
}
