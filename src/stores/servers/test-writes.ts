// What the tests have been seen to write to each database.
import fs from 'node:fs';
import path from 'node:path';
import type { Run } from '../../model/run.js';
import { MOST_USES } from '../../model/server-use.js';
import type { Authorship } from './other-clients.js';

/** Code that starts a process, or uses a client that no agent watches. */
const WRITES_UNSEEN =
  /child_process|\bexeca\b|\bsubprocess\b|multiprocessing|\bos\.system\b|\bOpen3\b|\bpopen\b|\b(system|spawn|fork)\b[( ]|%x[({[]|= *`[a-z]+ .*#\{|prisma|pg-native|\bBun\.(sql|SQL|\$)|asyncpg|trilogy/i;

export class TestWrites {
  /** By the database's URL. */
  readonly committed = new Map<string, Set<string>>();
  private readonly named = new Map<string, Set<string>>();
  private readonly unnamed = new Set<string>();
  private readonly files = new Set<string>();
  private isUnseen: boolean;
  private runsUnderWay = 0;
  private runsSeen = 0;
  private lastHadNoAgent = false;

  /** `root` is where the runner starts. `hasReset`: a command of the user's writes too. */
  constructor(
    private readonly root: string,
    hasReset: boolean,
  ) {
    this.isUnseen = hasReset;
  }

  expectRun(): void {
    this.runsUnderWay += 1;
  }

  take({ writes = [], unnamedWrites = [], loads, tests, withoutAgent = false }: Run): void {
    this.lastHadNoAgent = withoutAgent;
    this.runsUnderWay -= 1;
    this.runsSeen += 1;
    const add = (to: Map<string, Set<string>>, url: string, entry: string): unknown =>
      to.set(url, (to.get(url) ?? new Set<string>()).add(entry));
    for (const { server, entry, access } of writes) {
      add(this.named, server, entry);
      if (access === 'commit') add(this.committed, server, entry);
    }
    for (const url of unnamedWrites) this.unnamed.add(url);
    this.isUnseen ||= writes.length >= MOST_USES;
    for (const { file, brings = [] } of loads) for (const each of [file, ...brings]) this.files.add(each);
    for (const { test } of tests) this.files.add(test.file);
  }

  /** `urls` are the addresses of one database. `isNext`: a run is expected, but has not started yet. */
  of(urls: string[], isNext: boolean): Omit<Authorship, 'ownConnections'> {
    for (const file of this.isUnseen ? [] : [...this.files, 'package.json']) {
      const absolute = path.resolve(this.root, file);
      const isFile = fs.statSync(absolute, { throwIfNoEntry: false })?.isFile();
      this.isUnseen ||= Boolean(isFile) && WRITES_UNSEEN.test(fs.readFileSync(absolute, 'utf8'));
      this.files.delete(file);
    }
    const isUnwatched = this.lastHadNoAgent || this.runsSeen === 0;
    return {
      hadNoAgent: this.lastHadNoAgent,
      named: new Set(urls.flatMap((url) => [...(this.named.get(url) ?? [])])),
      committed: new Set(urls.flatMap((url) => [...(this.committed.get(url) ?? [])])),
      mayWriteUnnamed: this.isUnseen || isUnwatched || urls.some((url) => this.unnamed.has(url)),
      isIncomplete: this.runsUnderWay > Number(isNext),
    };
  }
}
