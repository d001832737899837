import fs from 'node:fs';
import type { Note } from '../../model/note.js';
import { UsageError } from '../../model/usage-error.js';
import { commandLine } from '../../text/shell.js';
import { type Target, titleOf, urlOf } from './address.js';
import { Checkpoint, type Drift, idOf, isOnlyReordered } from './checkpoint.js';
import { connected, refusalOf } from './connect.js';
import { type Connection, type Entry, type Link, Refused, rowsWithout, sameInAnyOrder } from './connection.js';
import type { ScriptWatch } from './redis-scripts.js';
import { SavedCopy } from './saved-copy.js';

const NO_SUCH_DATABASE = ['3D000', 'ER_BAD_DB_ERROR'];

/** The tests have dropped the database, as Django's do when they end. They will make it anew. */
class Dropped extends Error {}

function unlessDropped(error: unknown): undefined {
  if (error instanceof Dropped) return undefined;
  throw error;
}

/** The URL that `mtbisect restore` needs, but for the password. */
function urlWithUser({ url, user }: SavedCopy['header']): string {
  return user ? url.replace('://', `://${encodeURIComponent(user)}@`) : url;
}

export const restoreCommand = (copy: SavedCopy): string =>
  commandLine({ argv: ['mtbisect', 'restore', urlWithUser(copy.header)], env: {} });

/** One database that this run has locked and copied, and puts back. */
export class Database {
  readonly url: string;
  readonly notes: Note[] = [];
  /** The tests have dropped it, and it has not been seen since. */
  isDropped = false;
  private readonly target: Target;
  /** For Redis: only the keys that the tests wrote are touched. */
  private readonly onlyWritten: boolean;
  private checkpoint: Checkpoint;
  private copy: SavedCopy;
  private scripts: ScriptWatch | undefined;
  private hasSeenTests = false;

  private constructor(target: Target, onlyWritten: boolean, checkpoint: Checkpoint) {
    this.url = urlOf(target.address);
    this.target = target;
    this.onlyWritten = onlyWritten;
    this.checkpoint = checkpoint;
    this.copy = SavedCopy.save(this.url, target.credentials.user, checkpoint.entries);
  }

  /** The caller has the lock, so any saved copy is that of a run which did not end. */
  static open(target: Target, isAskedFor: boolean): Promise<Database> {
    const isRedis = target.address.kind === 'redis';
    return connected(target, async (connection) => {
      const left: SavedCopy[] = [];
      for (const copy of SavedCopy.all().filter(({ header }) => header.url === urlOf(target.address))) {
        const entries = copy.entries();
        const earlier = new Checkpoint(entries);
        const drifts = await earlier.compare(connection, await copy.writtenKeys(connection, entries));
        if (drifts.every(isOnlyReordered) && earlier.reshaped.length === 0) copy.discard();
        else left.push(copy);
      }
      const database = new Database(target, isRedis && !isAskedFor, await Checkpoint.take(connection));
      if (database.onlyWritten)
        database.scripts = await (await import('./redis-scripts.js')).ScriptWatch.start(target, database.copy);
      const [oldest] = left;
      if (oldest)
        database.notes.push({
          code: 'server-left-changed',
          title: titleOf(database.url),
          at: oldest.header.takenAt,
          command: restoreCommand(oldest),
        });
      return database;
    });
  }

  get log(): string {
    return this.copy.log;
  }

  /** If migrations that cannot be taken back ran as the tests started, the checkpoint moves to after them. */
  async beforeFirstTest(): Promise<void> {
    if (this.hasSeenTests || this.target.address.kind === 'redis') return;
    this.hasSeenTests = true;
    await this.use(async (connection) => {
      await this.checkpoint.compare(connection);
      const { reshaped, entries } = this.checkpoint;
      if (reshaped.length === 0 || (await this.checkpoint.additions(connection)).length > 0) return;
      const earlier = this.copy;
      this.checkpoint = await Checkpoint.take(connection);
      const now = new Map(this.checkpoint.entries.map((entry) => [idOf(entry), entry.rows]));
      this.copy = SavedCopy.save(this.url, this.target.credentials.user, this.checkpoint.entries);
      const hasLost = (entry: Entry): boolean => rowsWithout(entry.rows, now.get(idOf(entry)) ?? []).length > 0;
      const file = entries.some((entry) => entry.kind === 'table' && hasLost(entry)) ? earlier.keep() : undefined;
      earlier.discard();
      this.notes.push({ code: 'schema-changed', title: titleOf(this.url), tables: reshaped, atStart: true, file });
    }).catch(unlessDropped);
  }

  async restore(): Promise<void> {
    await this.use(async (connection) => this.checkpoint.restore(connection, await this.keys(connection), true)).catch(
      unlessDropped,
    );
    fs.truncateSync(this.copy.log);
  }

  /** The checkpoint of now. Undefined if the database has been dropped. */
  mark(): Promise<Checkpoint | undefined> {
    return this.use(async (connection) => {
      const drifts = await this.checkpoint.compare(connection, await this.keys(connection));
      return this.checkpoint.reshaped.length > 0 ? Checkpoint.take(connection) : this.checkpoint.with(drifts);
    }).catch(unlessDropped);
  }

  /** Without a mark, since the tests first reached the database. */
  async since(mark = this.checkpoint): Promise<Drift[]> {
    const drifts = this.use(async (connection) => [
      ...(await mark.compare(connection, await this.keys(connection))),
      ...(await mark.newTables(connection)),
    ]);
    return (await drifts.catch(unlessDropped)) ?? [];
  }

  async links(): Promise<Link[]> {
    return this.scripts?.links ?? (await this.use((connection) => connection.links()).catch(unlessDropped)) ?? [];
  }

  /** False if the server refuses, or a view does not come out as it was. */
  putBack(entries: Entry[]): Promise<boolean> {
    const views = entries.filter(({ kind }) => kind === 'view');
    return connected(this.target, async (connection) => {
      await connection.write(entries);
      return (await connection.read(views)).every(({ rows }, at) => sameInAnyOrder(rows, views[at]?.rows ?? []));
    }).catch(() => false);
  }

  /** The copy stays if it holds rows that could not be put back. */
  async finish(): Promise<void> {
    try {
      await this.restore();
      // Even with triggers off, one that is set to fire always may have written.
      await this.restore();
    } finally {
      this.scripts?.close();
    }
    const { entries, stale } = this.checkpoint;
    const reshaped = this.isDropped ? [] : this.checkpoint.reshaped;
    const holdsMore = entries.some(
      ({ kind, name, rows }) => kind === 'table' && rows.length > 0 && reshaped.includes(name),
    );
    const [title, file] = [titleOf(this.url), holdsMore ? this.copy.keep() : undefined];
    this.copy.discard();
    if (reshaped.length > 0) this.notes.push({ code: 'schema-changed', title, tables: reshaped, file });
    if (stale.size > 0) this.notes.push({ code: 'views-not-put-back', title, views: [...stale] });
  }

  private async keys(connection: Connection): Promise<string[] | undefined> {
    return this.onlyWritten ? this.copy.writtenKeys(connection, this.checkpoint.entries) : undefined;
  }

  private async use<Result>(action: (connection: Connection) => Promise<Result>): Promise<Result> {
    try {
      this.isDropped = false;
      await this.scripts?.catchUp();
      return await connected(this.target, action);
    } catch (error) {
      this.isDropped = NO_SUCH_DATABASE.includes((error as NodeJS.ErrnoException).code ?? '');
      if (this.isDropped) throw new Dropped();
      const { why, detail } = refusalOf(error, this.target);
      const cause =
        why === 'unreachable'
          ? `The connection to ${titleOf(this.url)} was lost or held up`
          : `${titleOf(this.url)} could not be put back`;
      const usual = why === 'unreachable' ? 'Once the server answers' : 'With a user who has more rights';
      const remedy = (error instanceof Refused && error.remedy) || usual;
      throw new UsageError(
        `${cause}: ${detail}.`,
        `A copy of what it held is kept. ${remedy}, put that back with: ${restoreCommand(this.copy)}`,
      );
    }
  }
}
