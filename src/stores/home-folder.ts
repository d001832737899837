import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import type { Exceptions } from '../model/restoration.js';
import type { Run } from '../model/run.js';
import { testKey } from '../protocol/test-key.cjs';
import type { ProbeSetting, Store } from './store.js';

const MOST_ENTRIES = 20_000;
const DEEPEST = 5;
/** A file system's clock is coarse. */
const CLOCK_SLACK_MS = 20;
/** What tools and shells write, and folders too large to be worth a look. */
const PASSED_OVER =
  /^(\.(cache|npm|yarn|pnpm-store|bun|nvm|gem|bundle|rbenv|rvm|pyenv|conda|cargo|rustup|git|vscode\S*|mozilla|Trash)|node_modules|Caches|mtbisect)$|_history$|\.log$/;
const XDG_FOLDERS = ['XDG_CONFIG_HOME', 'XDG_DATA_HOME', 'XDG_STATE_HOME'];

export interface HomeFolderSettings {
  root: string;
  scratch: string;
  /** Gives the answer that an interrupted run got, so that resuming takes the same path. */
  remember<Value>(key: string, compute: () => Value): Promise<Value>;
}

function entriesOf(folder: string): fs.Dirent[] {
  try {
    return fs.readdirSync(folder, { withFileTypes: true });
  } catch {
    // It is gone, or not ours to read.
    return [];
  }
}

/**
 * The user's home folder. We neither write to it nor copy it beforehand: to restore it is to give the probe a folder
 * of links to its entries, without the files that were written during the run.
 */
export class HomeFolder implements Store {
  readonly name = 'homeFolder';
  readonly alwaysRestored = false;
  readonly keepsWarmProcesses = false;
  private readonly settings: HomeFolderSettings;
  private readonly home = os.homedir();
  private since = 0;
  private written: string[] = [];
  /** Each test that has run, with its outcome. */
  private readonly ran = new Set<string>();
  private lastScan: { ran: number; written: string[] } | undefined;

  constructor(settings: HomeFolderSettings) {
    this.settings = settings;
  }

  async checkpoint(): Promise<void> {
    this.since = await this.settings.remember('home folder since', () => Date.now() - CLOCK_SLACK_MS);
  }

  saw({ tests }: Run): void {
    for (const { test, status } of tests) this.ran.add(`${status} ${testKey(test)}`);
  }

  /** A scan takes long, so it stands until a test has done something new. */
  async changes(): Promise<string[]> {
    this.written = await this.settings.remember('home folder changes', () => {
      if (this.lastScan?.ran !== this.ran.size) this.lastScan = { ran: this.ran.size, written: this.writtenSince() };
      return this.lastScan.written;
    });
    return this.written;
  }

  async restorations(): Promise<Exceptions[]> {
    return (await this.changes()).length > 0 ? [{}] : [];
  }

  async restore({ root, env, standIns }: ProbeSetting, { dirty = [] }: Exceptions): Promise<ProbeSetting> {
    const standIn = path.join(this.settings.scratch, 'home');
    fs.rmSync(standIn, { recursive: true, force: true });
    this.mirror('', standIn);
    for (const file of dirty.filter((one) => fs.existsSync(path.join(this.home, one))))
      fs.copyFileSync(path.join(this.home, file), path.join(standIn, file));
    const moved = XDG_FOLDERS.flatMap((name) => {
      const below = path.relative(this.home, process.env[name] ?? path.dirname(this.home));
      return below.startsWith('..') ? [] : [[name, path.join(standIn, below)]];
    });
    return {
      root,
      env: { ...env, ...Object.fromEntries(moved), HOME: standIn, USERPROFILE: standIn },
      standIns: { ...standIns, '~/': standIn },
    };
  }

  private mirror(folder: string, standIn: string): void {
    fs.mkdirSync(path.join(standIn, folder));
    for (const { name } of entriesOf(path.join(this.home, folder))) {
      const entry = path.join(folder, name);
      if (this.written.some((file) => file.startsWith(entry + path.sep))) this.mirror(entry, standIn);
      else if (!this.written.includes(entry)) fs.symlinkSync(path.join(this.home, entry), path.join(standIn, entry));
    }
  }

  /** Breadth first, so that the bound cuts off what lies deepest. */
  private writtenSince(): string[] {
    const { root, scratch } = this.settings;
    const others = [root, path.dirname(scratch), process.env.XDG_CACHE_HOME];
    const written: string[] = [];
    const folders = [''];
    let seen = 0;
    for (const folder of folders) {
      for (const entry of seen < MOST_ENTRIES ? entriesOf(path.join(this.home, folder)) : []) {
        const name = path.join(folder, entry.name);
        const file = path.join(this.home, name);
        seen += 1;
        if (PASSED_OVER.test(entry.name) || others.includes(file)) continue;
        if (entry.isDirectory() && name.split(path.sep).length < DEEPEST) folders.push(name);
        if (entry.isFile() && (fs.statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0) >= this.since)
          written.push(name);
      }
    }
    return written;
  }
}
