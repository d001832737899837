import fs from 'node:fs';
import type { Note } from '../../model/note.js';
import type { Refusal } from '../../model/server-use.js';
import { UsageError } from '../../model/usage-error.js';
import { commandLine } from '../../text/shell.js';
import { type Target, titleOf, urlOf } from './address.js';
import { Checkpoint, type Drift, idOf, isOnlyReordered } from './checkpoint.js';
import { connected, refusalOf } from './connect.js';
import {
  type Connection,
  type Entry,
  isConnectionLost,
  type Link,
  Refused,
  rowsWithout,
  sameInAnyOrder,
} from './connection.js';
import { type Authorship, differencesOf, OtherClients, plainNameOf } from './other-clients.js';
import type { ScriptWatch } from './redis-scripts.js';
import { SavedCopy } from './saved-copy.js';

const NO_SUCH_DATABASE = ['3D000', 'ER_BAD_DB_ERROR'];

/** The server refuses, or the tests have dropped the database, as Django's do when they end. */
class OutOfReach extends Error {}

function unlessOutOfReach(error: unknown): undefined {
  if (error instanceof OutOfReach) return undefined;
  throw error;
}

/** The URL that `mtbisect restore` needs, but for the password. */
function urlWithUser({ url, user }: SavedCopy['header']): string {
  return user ? url.replace('://', `://${encodeURIComponent(user)}@`) : url;
}

export const restoreCommand = (copy: SavedCopy): string =>
  commandLine({ argv: ['mtbisect', 'restore', urlWithUser(copy.header)], env: {} });

function saved(url: string, { credentials }: Target, { entries }: Checkpoint): SavedCopy {
  try {
    return SavedCopy.save(url, credentials.user, entries);
  } catch (error) {
    throw new Refused('not-saved', (error as Error).message);
  }
}

/** Why we may put a database back. `own server`: the tests have started it, and may stop it. */
export type Warrant = 'asked for' | 'name' | 'own server';

/** One database that this run has locked and copied, and puts back. */
export class Database {
  readonly url: string;
  readonly notes: Note[] = [];
  /** The tests have dropped it, and it has not been seen since. */
  isDropped = false;
  /** Once it is set, the database is no longer touched. */
  refusal: (Refusal & { detail: string }) | undefined;
  readonly isOwnServer: boolean;
  private readonly otherClients: OtherClients | undefined;
  /** For Redis: only the keys that the tests wrote are touched. */
  private readonly onlyWritten: boolean;
  /** For Redis: the keys that any run has written. A run without an agent is taken to write these. */
  private readonly everWritten = new Set<string>();
  private checkpoint: Checkpoint;
  private copy: SavedCopy;
  private scripts: ScriptWatch | undefined;
  private hasSeenTests = false;
  private hasRehearsed = false;

  private constructor(
    private readonly target: Target,
    warrant: Warrant,
    checkpoint: Checkpoint,
  ) {
    this.url = urlOf(target.address);
    this.onlyWritten = target.address.kind === 'redis' && warrant !== 'asked for';
    this.isOwnServer = warrant === 'own server';
    if (warrant === 'name' && !this.onlyWritten) this.otherClients = new OtherClients(target);
    this.checkpoint = checkpoint;
    this.copy = saved(this.url, target, checkpoint);
  }

  /** The caller has the lock, so any saved copy is that of a run which did not end. */
  static open(target: Target, warrant: Warrant): Promise<Database> {
    return connected(target, async (connection) => {
      const left: SavedCopy[] = [];
      for (const copy of SavedCopy.all().filter(({ header }) => header.url === urlOf(target.address))) {
        const entries = copy.entries();
        const earlier = new Checkpoint(entries, copy.header.version);
        const drifts = await earlier.compare(connection, await copy.writtenKeys(connection, entries));
        if (drifts.every(isOnlyReordered) && earlier.reshaped.length === 0) copy.discard();
        else left.push(copy);
      }
      const database = new Database(target, warrant, await Checkpoint.take(connection));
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
      if (this.checkpoint.reshaped.length > 0 && !(await this.checkpoint.dropAdditions(connection, true)))
        await this.moveCheckpoint(connection, true);
    });
  }

  /** Between two runs. Without `authorship`, all changes count as the tests'. */
  async restore(authorship?: Authorship): Promise<void> {
    if (this.refusal) return;
    const { checkpoint, otherClients } = this;
    await this.guarded(async () => {
      for (let isDone = false; !isDone && !this.refusal; ) {
        const sign = authorship && (await otherClients?.sign(checkpoint, authorship));
        if (sign) this.refusal = { why: 'other-client', detail: sign };
        else isDone = await connected(this.target, (connection) => this.restoreOn(connection, authorship));
      }
    }).catch((error: unknown) => {
      unlessOutOfReach(error);
      if (!this.isDropped) this.refusal = { why: 'cannot-come-back', detail: (error as Error).message };
    });
    if (!this.refusal) fs.truncateSync(this.copy.log);
  }

  /** The checkpoint of now. Undefined if the database has been dropped. */
  mark(): Promise<Checkpoint | undefined> {
    return this.use(async (connection) => {
      const drifts = await this.checkpoint.compare(connection, await this.keys(connection));
      return this.checkpoint.reshaped.length > 0 ? Checkpoint.take(connection) : this.checkpoint.with(drifts);
    });
  }

  /** Without a mark, since the tests first reached the database. */
  async since(mark = this.checkpoint): Promise<Drift[]> {
    const drifts = await this.use(async (connection) => [
      ...(await mark.compare(connection, await this.keys(connection))),
      ...(await mark.newTables(connection)),
    ]);
    return drifts ?? [];
  }

  async links(): Promise<Link[]> {
    return this.scripts?.links ?? (await this.use(async (connection) => connection.links?.())) ?? [];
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
  async finish(authorship?: Authorship): Promise<void> {
    try {
      await this.restore(authorship);
    } finally {
      this.scripts?.close();
    }
    const { url, refusal } = this;
    if (refusal) {
      const isWritten = !this.isOwnServer && (!authorship || authorship.named.size > 0 || authorship.mayWriteUnnamed);
      const command = isWritten ? restoreCommand(this.copy) : undefined;
      if (!isWritten) this.copy.discard();
      this.notes.push({ code: 'server-given-up', title: titleOf(url), url, refusal, command });
      return;
    }
    const { entries, stale, stuck } = this.checkpoint;
    const reshaped = this.isDropped ? [] : this.checkpoint.altered;
    const holdsMore = entries.some(
      ({ kind, name, rows }) => kind === 'table' && rows.length > 0 && reshaped.includes(name),
    );
    const [title, file] = [titleOf(this.url), holdsMore ? this.copy.keep() : undefined];
    this.copy.discard();
    if (reshaped.length > 0) this.notes.push({ code: 'schema-changed', title, tables: reshaped, file });
    if (stale.size > 0) this.notes.push({ code: 'views-not-put-back', title, views: [...stale] });
    if (stuck.size > 0) this.notes.push({ code: 'counters-not-put-back', title, names: [...stuck] });
  }

  /** False, with nothing touched, if more has changed since the look for other clients. */
  private async restoreOn(connection: Connection, authorship?: Authorship): Promise<boolean> {
    const { checkpoint } = this;
    const written = await this.keys(connection);
    for (const key of written ?? []) this.everWritten.add(key);
    const keys = written && authorship?.hadNoAgent ? [...this.everWritten] : written;
    let drifts = await checkpoint.compare(connection, keys);
    const weighed = authorship && this.otherClients?.weighed;
    if (weighed && differencesOf(checkpoint, drifts).some((name) => !weighed.has(name))) return false;
    if (!this.hasRehearsed) {
      this.hasRehearsed = true;
      const changed = new Set(drifts.map(({ after }) => after.name));
      const isDue = ({ kind, name }: Entry): boolean =>
        kind === 'table' &&
        !checkpoint.reshaped.includes(name) &&
        (changed.has(name) || Boolean(authorship?.committed.has(plainNameOf(name))));
      // A table that the tests have added may refer to these, so where it can, the real attempt is the rehearsal.
      if (!connection.tentatively || checkpoint.altered.length === 0)
        await connection.rehearse?.(checkpoint.entries.filter(isDue));
    }
    if (checkpoint.altered.length > 0 && (await checkpoint.dropAdditions(connection)))
      drifts = await checkpoint.compare(connection, keys);
    // A migration that stays may have written to any table, and half of it must not be taken back.
    if (checkpoint.hasMigrated && checkpoint.reshaped.length > 0) await this.moveCheckpoint(connection, false);
    else await checkpoint.restore(connection, keys, drifts);
    return true;
  }

  private async moveCheckpoint(connection: Connection, atStart: boolean): Promise<void> {
    const [{ reshaped, entries }, earlier] = [this.checkpoint, this.copy];
    this.checkpoint = await Checkpoint.take(connection);
    const now = new Map(this.checkpoint.entries.map((entry) => [idOf(entry), entry.rows]));
    this.copy = saved(this.url, this.target, this.checkpoint);
    const hasLost = (entry: Entry): boolean => rowsWithout(entry.rows, now.get(idOf(entry)) ?? []).length > 0;
    const file = entries.some((entry) => entry.kind === 'table' && hasLost(entry)) ? earlier.keep() : undefined;
    earlier.discard();
    const moved = atStart ? 'at start' : 'after the run';
    if (!this.isOwnServer)
      this.notes.push({ code: 'schema-changed', title: titleOf(this.url), tables: reshaped, moved, file });
  }

  private async keys(connection: Connection): Promise<string[] | undefined> {
    return this.onlyWritten ? this.copy.writtenKeys(connection, this.checkpoint.entries) : undefined;
  }

  /** Undefined if the database is out of reach. */
  private use<Result>(action: (connection: Connection) => Promise<Result>): Promise<Result | undefined> {
    return this.guarded(() => connected(this.target, action)).catch(unlessOutOfReach);
  }

  private async guarded<Result>(action: () => Promise<Result>): Promise<Result> {
    try {
      this.isDropped = false;
      await this.scripts?.catchUp();
      return await action();
    } catch (error) {
      const isLost = isConnectionLost(error);
      this.isDropped =
        NO_SUCH_DATABASE.includes((error as NodeJS.ErrnoException).code ?? '') || (isLost && this.isOwnServer);
      const { detail } = refusalOf(error, this.target);
      if (isLost && !this.isDropped)
        throw new UsageError(
          `The connection to ${titleOf(this.url)} was lost or held up: ${detail}.`,
          `A copy of what it held is kept. Once the server answers, put that back with: ${restoreCommand(this.copy)}`,
        );
      throw new OutOfReach(detail);
    }
  }
}
