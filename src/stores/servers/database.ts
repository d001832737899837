import fs from 'node:fs';
import type { Note } from '../../model/note.js';
import { UsageError } from '../../model/usage-error.js';
import { commandLine } from '../../text/shell.js';
import { type Target, titleOf, urlOf } from './address.js';
import { Checkpoint, type Drift, isOnlyReordered } from './checkpoint.js';
import { connect, connected, refusalOf } from './connect.js';
import type { Connection, Entry } from './connection.js';
import { SavedCopy } from './saved-copy.js';

const NO_SUCH_DATABASE = ['3D000', 'ER_BAD_DB_ERROR'];

/** The tests have dropped the database, as Django's do when they end. They will make it anew. */
class Dropped extends Error {}

function unlessDropped(error: unknown): undefined {
  if (error instanceof Dropped) return undefined;
  throw error;
}

/** Gives a connection that holds the lock until it is closed. `isOurs` knows the databases that this run has already. */
export async function lock(
  target: Target,
  isOurs: (identity: string) => boolean = () => false,
): Promise<{ identity: string; holder?: Connection }> {
  const holder = await connect(target, true);
  let isHeld = false;
  try {
    const identity = await holder.identity();
    if (isOurs(identity)) return { identity };
    isHeld = await holder.lock(identity);
    if (!isHeld)
      throw new UsageError(
        `Another run of mtbisect is using ${titleOf(urlOf(target.address))}.`,
        'Wait until it has ended, or give this run a database of its own.',
      );
    return { identity, holder };
  } finally {
    if (!isHeld) await holder.close();
  }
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
  private readonly target: Target;
  /** For Redis: only the keys that the tests wrote are touched. */
  private readonly onlyWritten: boolean;
  private checkpoint: Checkpoint;
  private copy: SavedCopy;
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
        const drifts = await earlier.compare(connection, isRedis ? copy.writtenKeys(entries) : undefined);
        if (drifts.every(isOnlyReordered) && earlier.reshaped.length === 0) copy.discard();
        else left.push(copy);
      }
      const database = new Database(target, isRedis && !isAskedFor, await Checkpoint.take(connection));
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

  /** Migrations that ran as the tests started cannot be taken back, so the checkpoint moves to after them. */
  async beforeFirstTest(): Promise<void> {
    if (this.hasSeenTests || this.target.address.kind === 'redis') return;
    this.hasSeenTests = true;
    await this.use(async (connection) => {
      await this.checkpoint.compare(connection);
      const { reshaped, entries } = this.checkpoint;
      if (reshaped.length === 0) return;
      const earlier = this.copy;
      this.checkpoint = await Checkpoint.take(connection);
      this.copy = SavedCopy.save(this.url, this.target.credentials.user, this.checkpoint.entries);
      earlier.discard();
      if (entries.length > 0)
        this.notes.push({ code: 'schema-changed', title: titleOf(this.url), tables: reshaped, atStart: true });
    });
  }

  async restore(): Promise<void> {
    await this.use((connection) => this.checkpoint.restore(connection, this.keys)).catch(unlessDropped);
    fs.truncateSync(this.copy.log);
  }

  /** The checkpoint of now. Undefined if the database has been dropped. */
  mark(): Promise<Checkpoint | undefined> {
    return this.use(async (connection) => {
      const drifts = await this.checkpoint.compare(connection, this.keys);
      return this.checkpoint.reshaped.length > 0 ? Checkpoint.take(connection) : this.checkpoint.with(drifts);
    }).catch(unlessDropped);
  }

  async since(mark: Checkpoint): Promise<Drift[]> {
    return (await this.use((connection) => mark.compare(connection, this.keys)).catch(unlessDropped)) ?? [];
  }

  /** False if the server refuses. */
  putBack(entries: Entry[]): Promise<boolean> {
    return connected(this.target, (connection) => connection.write(entries)).then(
      () => true,
      () => false,
    );
  }

  /** The copy stays if it holds rows that could not be put back. */
  async finish(): Promise<void> {
    await this.restore();
    // Even with triggers off, one that is set to fire always may have written.
    await this.restore();
    const { reshaped, entries } = this.checkpoint;
    const holdsMore = entries.some(
      ({ kind, name, rows }) => kind === 'table' && rows.length > 0 && reshaped.includes(name),
    );
    const file = holdsMore ? `${this.copy.file}.kept` : undefined;
    if (file) fs.renameSync(this.copy.file, file);
    this.copy.discard();
    if (reshaped.length > 0 && entries.length > 0)
      this.notes.push({ code: 'schema-changed', title: titleOf(this.url), tables: reshaped, file });
  }

  private get keys(): string[] | undefined {
    return this.onlyWritten ? this.copy.writtenKeys(this.checkpoint.entries) : undefined;
  }

  private async use<Result>(action: (connection: Connection) => Promise<Result>): Promise<Result> {
    try {
      return await connected(this.target, action);
    } catch (error) {
      if (NO_SUCH_DATABASE.includes((error as NodeJS.ErrnoException).code ?? '')) throw new Dropped();
      const { why, detail } = refusalOf(error, this.target);
      const cause =
        why === 'unreachable'
          ? `The connection to ${titleOf(this.url)} was lost or held up`
          : `${titleOf(this.url)} could not be put back`;
      const remedy = why === 'unreachable' ? 'Once the server answers' : 'With a user who has more rights';
      throw new UsageError(
        `${cause}: ${detail}.`,
        `A copy of what it held is kept. ${remedy}, put that back with: ${restoreCommand(this.copy)}`,
      );
    }
  }
}
