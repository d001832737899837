// A probe may leave out, or undo, the very switch from the development database to the one for tests. The tests would
// then empty or drop the wrong database.
import type { Change } from '../../protocol/job.cjs';
import type { ServerAddress } from '../../protocol/servers.cjs';
import type { RunKind } from '../store.js';
import { isLocal, isNamedAsTest, parseUrl, serverOf, urlOf } from './address.js';
import { type Memory, RememberedSet } from './memory.js';

/** The servers' own databases, whose names are also those of schemes, users and packages. */
const MAINTENANCE = ['postgres', 'mysql'];

/** As a whole string, as the path of a URL, or as a setting in a string. */
function mentions(text: string | undefined, name: string): boolean {
  return (text ?? '')
    .split(name)
    .some((before, at, parts) => /['"/=]$/.test(before) && /^['"?; ]/.test(parts[at + 1] ?? ''));
}

/** Keeps probes to the databases that the suite uses by itself. */
export class Fence {
  /** The URL of the database for each probe that it has ended. */
  readonly refused: string[] = [];
  private readonly seen: RememberedSet;
  /** The servers whose databases were listed as the suite first reached them, and those databases. */
  private readonly existing: RememberedSet;
  private isUp = false;
  private isPart = false;
  private stopsOfParts = 0;
  private knowsSuite: boolean;

  constructor(memory: Memory) {
    this.seen = new RememberedSet(memory, 'databases of the suite');
    this.existing = new RememberedSet(memory, 'databases that existed');
    this.knowsSuite = this.seen.size > 0;
  }

  get stops(): number {
    return this.refused.length + this.stopsOfParts;
  }

  /** Before each run. */
  expect(kind: RunKind): void {
    this.knowsSuite ||= kind !== 'probe';
    this.isUp = this.knowsSuite && kind !== 'suite';
    this.isPart = kind === 'part';
  }

  /** A database that is missing from its server's list now can only be one that the tests make. */
  async survey(address: ServerAddress, list: () => Promise<string[] | undefined>): Promise<void> {
    if (this.isUp || this.existing.has(serverOf(address))) return;
    const names = await list();
    for (const database of names ? [...names, ''] : []) this.existing.add(urlOf({ ...address, database }));
  }

  /** Whether the tests may use this database, or drop it. `isSafe`: that is known to cost the user nothing. */
  admits(address: ServerAddress, action: 'use' | 'drop', isSafe: boolean): boolean {
    const url = urlOf(address);
    if (!this.isUp) this.seen.add(`${action} ${url}`);
    const isAllowed =
      this.seen.has(`${action} ${url}`) ||
      (isLocal(address) && isNamedAsTest(address.database)) ||
      isSafe ||
      (this.existing.has(serverOf(address)) && !this.existing.has(url));
    if (isAllowed && this.isPart) this.seen.add(`${action} ${url}`);
    // After a part that was stopped the whole suite runs, which may well use that database.
    if (!isAllowed && this.isPart) this.stopsOfParts += 1;
    else if (!isAllowed) this.refused.push(url);
    return isAllowed;
  }

  /** To undo this would take the tests from a database that they use to one that is not known to be for tests. */
  choosesDatabase({ before, after }: Change): boolean {
    const names = [...this.seen]
      .map((entry) => parseUrl(entry.slice(entry.indexOf(' ') + 1)).address)
      .flatMap(({ kind, database }) => (kind === 'redis' || MAINTENANCE.includes(database) ? [] : database));
    const isSafe = (name: string): boolean => mentions(before, name) && (isNamedAsTest(name) || mentions(after, name));
    return names.some((name) => mentions(after, name)) && !names.some(isSafe);
  }
}
