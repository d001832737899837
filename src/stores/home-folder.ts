import path from 'node:path';
import { setImmediate } from 'node:timers/promises';
import type { Exceptions } from '../model/restoration.js';
import type { Run } from '../model/run.js';
import { testKey } from '../protocol/test-key.cjs';
import { below, childOf, contentsOf, copyContents, remove, statsOf } from '../sandbox/entry.js';
import { Snapshot } from '../sandbox/snapshot.js';
import { cacheFolder, homeFolder } from '../system/cache-folder.js';
import { makeStandIn } from './home-stand-in.js';
import type { FolderStoreSettings, ProbeSetting, Store, WatchedFolder } from './store.js';

const DEEPEST = 8;
/** A large home folder takes a while, during which an interruption has to be heard. */
const ENTRIES_BETWEEN_PAUSES = 5000;
/** A file system's clock is coarse. */
const CLOCK_SLACK_MS = 20;
/** What tools and shells write, and folders too large to be worth a look. */
const PASSED_OVER =
  /^(\.(cache|npm|yarn|pnpm-store|bun|nvm|gem|bundle|rbenv|rvm|pyenv|conda|cargo|rustup|git|vscode\S*|mozilla|Trash)|node_modules|Caches|mtbisect)$|_history$|\.log$/;
const XDG_FOLDERS = ['XDG_CONFIG_HOME', 'XDG_DATA_HOME', 'XDG_STATE_HOME'];

/**
 * The user's home folder. We never write to it: to restore it is to give the probe a copy of
 * it, without the files that were written during the run.
 */
export class HomeFolder implements Store {
  readonly name = 'homeFolder';
  readonly alwaysRestored = false;
  readonly keepsWarmProcesses = false;
  private readonly home = homeFolder() ?? '';
  private standIn: { hidden: string[]; snapshot: Snapshot } | undefined;
  private since = 0;
  private written: string[] = [];
  /** Each test that has run, with its outcome. */
  private readonly ran = new Set<string>();
  private lastScan: { ran: number; written: string[] } | undefined;

  constructor(private readonly settings: FolderStoreSettings) {}

  get folder(): WatchedFolder | undefined {
    return this.standIn && { snapshot: this.standIn.snapshot, labelOf: (file) => `~/${file}`, mayUndo: () => true };
  }

  async checkpoint(): Promise<void> {
    this.since = await this.settings.remember('home folder since', () => Date.now() - CLOCK_SLACK_MS);
  }

  saw({ tests }: Run): void {
    for (const { test, status } of tests) this.ran.add(`${status} ${testKey(test)}`);
  }

  /** A scan takes long, so it stands until a test has done something new. */
  async changes(): Promise<string[]> {
    this.written = await this.settings.remember('home folder changes', async () => {
      if (this.lastScan?.ran !== this.ran.size)
        this.lastScan = { ran: this.ran.size, written: await this.writtenSince() };
      return this.lastScan.written;
    });
    return this.written;
  }

  async restorations(): Promise<Exceptions[]> {
    return (await this.changes()).length > 0 ? [{}] : [];
  }

  async restore(setting: ProbeSetting, { dirty = [] }: Exceptions): Promise<ProbeSetting> {
    const { top } = this.resetStandIn();
    for (const file of dirty.filter((one) => statsOf(below(this.home, one)) && statsOf(path.dirname(below(top, one)))))
      copyContents(below(this.home, file), below(top, file));
    const moved = XDG_FOLDERS.flatMap((name) => {
      const inner = path.relative(this.home, process.env[name] ?? path.dirname(this.home));
      return inner.startsWith('..') ? [] : [[name, path.join(top, inner)]];
    });
    return { ...setting, env: { ...setting.env, ...Object.fromEntries(moved), HOME: top, USERPROFILE: top } };
  }

  private resetStandIn(): Snapshot {
    const { home, written: hidden, standIn } = this;
    if (standIn && standIn.hidden.join() === hidden.join()) {
      standIn.snapshot.restore(standIn.snapshot.touched('all'));
      return standIn.snapshot;
    }
    const { sandbox, scratch } = this.settings;
    const [top, stash] = [path.join(scratch, 'home'), path.join(scratch, 'home-stash')];
    for (const folder of [top, stash]) remove(folder);
    const replaced = new Map([
      [sandbox.top, sandbox.main.top],
      [cacheFolder(), undefined],
      [path.dirname(scratch), undefined],
    ]);
    const entries = makeStandIn({ home, standIn: top, hidden, replaced });
    const snapshot = new Snapshot({ top, entries, stash, sourceOf: (file) => below(home, file), ignores: () => false });
    this.standIn = { hidden, snapshot };
    return snapshot;
  }

  private async writtenSince(): Promise<string[]> {
    const { sandbox, scratch, signal } = this.settings;
    const others = [sandbox.top, path.dirname(scratch), process.env.XDG_CACHE_HOME];
    const written: string[] = [];
    const folders = this.home ? [''] : [];
    let seen = 0;
    for (const folder of folders) {
      for (const entry of contentsOf(below(this.home, folder))) {
        const name = childOf(folder, entry.name);
        const file = path.join(this.home, name);
        if (++seen % ENTRIES_BETWEEN_PAUSES === 0) await setImmediate();
        signal?.throwIfAborted();
        if (PASSED_OVER.test(entry.name) || others.includes(file)) continue;
        if (entry.isDirectory() && name.split('/').length < DEEPEST) folders.push(name);
        if (entry.isFile() && (statsOf(file)?.mtimeMs ?? 0) >= this.since) written.push(name);
      }
    }
    return written;
  }
}
