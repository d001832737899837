import { isListedByVersion1 } from './checkpoint-1.js';
import {
  type Connection,
  type Entry,
  type Heading,
  isConnectionLost,
  Refused,
  sameInAnyOrder,
  sameRows,
} from './connection.js';

/** A trigger may write to a table while another is put back. */
const MOST_PASSES = 3;
/** These say which migrations have run, so they must go on matching a schema that has changed. */
const LEDGER =
  /migrat|schema_?(version|history|info)|(^|[._])version$|internal_metadata|changelog|sequelizemeta|alembic|yoyo|umzug/i;

export interface Drift {
  before: Entry;
  after: Entry;
  /** The table did not exist before. */
  isNew?: boolean;
}

interface SchemaChanges {
  added: Entry[];
  /** Those that are gone or differ. */
  others: Entry[];
}

const isSequence = ({ after }: Drift): boolean => after.kind === 'sequence';

export const idOf = ({ kind, name }: Heading): string => `${kind} ${name}`;

/** What a database held at one moment. */
export class Checkpoint {
  /** The tables, or else other objects, that have been created, altered or dropped since. They are left as they are. */
  reshaped: string[] = [];
  /** The materialized views to which a refresh has not given their rows back. */
  readonly stale = new Set<string>();
  /** Those, or any other objects whose definitions differ now. */
  altered: string[] = [];
  /** A table of migrations has changed since. */
  hasMigrated = false;
  /** The sequences that we may not set. They are no longer compared. */
  stuck = new Set<string>();
  private readonly byId: Map<string, Entry>;
  private schema: SchemaChanges & { stamp?: string } = { added: [], others: [] };

  /** `version` is that of the file from which the entries come, if they do. */
  constructor(
    entries: Entry[],
    private readonly version?: number,
  ) {
    this.byId = new Map(entries.map((entry) => [idOf(entry), entry]));
  }

  static async take(connection: Connection): Promise<Checkpoint> {
    await connection.checkSize();
    const stamp = await connection.schemaStamp?.();
    const contents = await connection.read(await connection.list());
    const checkpoint = new Checkpoint([...contents, ...((await connection.definitions?.()) ?? [])]);
    checkpoint.schema.stamp = stamp;
    return checkpoint;
  }

  get entries(): Entry[] {
    return [...this.byId.values()];
  }

  /** The checkpoint of now, from one that is cheaper to compare than the database is to copy. */
  with(drifts: Drift[]): Checkpoint {
    const entries = [...this.entries, ...drifts.map(({ after }) => after)].map((entry) => ({ ...entry }));
    return Object.assign(new Checkpoint(entries), { stuck: this.stuck, schema: this.schema });
  }

  /** What differs now. For Redis only among `keys`, if they are given. */
  async compare(connection: Connection, keys?: string[]): Promise<Drift[]> {
    const now = new Map(this.known(await connection.list(keys)).map((heading) => [idOf(heading), heading]));
    const mayBeAbsent = ({ kind }: Heading): boolean => kind === 'key' || connection.isSchemaless === true;
    if (!keys) for (const [id, entry] of this.byId) if (mayBeAbsent(entry)) now.set(id, entry);
    const earlier = (heading: Heading): Entry | undefined =>
      this.byId.get(idOf(heading)) ?? (mayBeAbsent(heading) ? { ...heading, rows: [] } : undefined);
    const fits = (heading: Heading | undefined): boolean => {
      const before = heading && earlier(heading);
      return before !== undefined && sameRows(before.shape, heading?.shape ?? []);
    };
    const tables = [...this.byId.values(), ...now.values()].filter(({ kind }) => kind === 'table');
    this.reshaped = [...new Set(tables.filter((table) => !fits(now.get(idOf(table)))).map(({ name }) => name))];
    for (const name of this.stuck) now.delete(idOf({ kind: 'sequence', name, shape: [] }));
    const doubtful = [...now.values()].filter(
      (heading) => fits(heading) && (heading.stamp === undefined || heading.stamp !== earlier(heading)?.stamp),
    );
    const drifts = (await connection.read(doubtful)).flatMap((after) => {
      const before = earlier(after) as Entry;
      const hasExpired = before.kind === 'key' && Number(before.rows[1]) > 0 && Number(before.rows[1]) < Date.now();
      const isSame = before.kind === 'view' ? sameInAnyOrder : sameRows;
      if (!isSame(hasExpired ? [] : before.rows, after.rows))
        return { before: hasExpired ? { ...before, rows: [] } : before, after };
      before.stamp = after.stamp;
      return [];
    });
    const written = drifts.flatMap(({ after }) => (after.kind === 'table' ? after.name : []));
    this.hasMigrated = [...written, ...this.reshaped].some((name) => LEDGER.test(name));
    const { added, others } = await this.compareSchema(connection);
    this.altered = this.reshaped.length > 0 ? this.reshaped : [...others, ...added].map(({ name }) => name);
    // A migration may have changed only an index or a type.
    if (this.hasMigrated) this.reshaped = this.altered;
    return this.reshaped.length > 0 ? drifts.filter(({ after }) => !this.goesWithSchema(after)) : drifts;
  }

  /** After `compare`: the tables that have been created since and have rows, as if they had been empty. */
  async newTables(connection: Connection): Promise<Drift[]> {
    const headings = this.reshaped.length > 0 ? await connection.list() : [];
    const added = headings.filter((one) => one.kind === 'table' && !this.byId.has(idOf(one)) && !LEDGER.test(one.name));
    return (await connection.read(added)).flatMap((after) =>
      after.rows.length > 0 ? { before: { ...after, rows: [] }, after, isNew: true } : [],
    );
  }

  /** After `compare`: drops what the schema has gained, if that alone brings the earlier one back. Says whether it does. */
  async dropAdditions(connection: Connection, isRehearsal = false): Promise<boolean> {
    const { added, others } = await this.compareSchema(connection);
    if (added.length === 0) return false;
    if (!connection.tentatively) return others.length === 0 && (isRehearsal || Boolean(await connection.drop?.(added)));
    let isAsBefore = false;
    await connection.tentatively(async () => {
      await connection.drop?.(added);
      isAsBefore = Object.values(await this.compareSchema(connection)).flat().length === 0;
      return isAsBefore && !isRehearsal;
    });
    return isAsBefore;
  }

  /** Puts back all rows that differ, and checks them. Counters come last, as no rollback takes those back. */
  async restore(connection: Connection, keys?: string[], known?: Drift[]): Promise<void> {
    let all = known ?? (await this.compare(connection, keys));
    for (let pass = 0; ; pass += 1) {
      // Without the right to switch foreign keys off, rows come back in another order.
      const drifts = all.filter((drift) => !isSequence(drift) && (pass === 0 || !isOnlyReordered(drift)));
      if (drifts.length === 0) break;
      if (pass === MOST_PASSES)
        throw new Refused(
          'no-rights',
          `${drifts[0]?.after.name} changes again each time, by a trigger or another program`,
        );
      const { hadSideEffects } = await connection.write(drifts.map(({ before }) => before));
      if (drifts.some(({ before }) => before.kind === 'view')) await this.acceptStaleViews(connection);
      if (!hadSideEffects) break;
      all = await this.compare(connection, keys);
    }
    await connection.commit?.();
    for (const { before } of all.filter(isSequence))
      await connection.write([before]).catch((error: unknown) => {
        if (isConnectionLost(error)) throw error;
        this.stuck.add(before.name);
      });
  }

  private known<One extends Heading>(headings: One[]): One[] {
    return this.version === 1 ? headings.filter(isListedByVersion1) : headings;
  }

  private goesWithSchema({ kind, name }: Heading): boolean {
    return LEDGER.test(name) || (kind === 'sequence' && this.reshaped.some((table) => name.startsWith(table)));
  }

  private async compareSchema(connection: Connection): Promise<SchemaChanges> {
    const stamp = await connection.schemaStamp?.();
    if (stamp === undefined || stamp !== this.schema.stamp) {
      const now = new Map(this.known((await connection.definitions?.()) ?? []).map((entry) => [entry.name, entry]));
      const differs = ({ name, shape, rows: [object, print] }: Entry): boolean => {
        const { shape: newShape = [], rows = [] } = now.get(name) ?? {};
        return !sameRows(shape, newShape) || (object === rows[0] && print !== rows[1]);
      };
      const added = [...now.values()].filter((definition) => !this.byId.has(idOf(definition)));
      this.schema = { stamp, added, others: this.entries.filter((one) => one.kind === 'definition' && differs(one)) };
    }
    // Anyone may make a role. It matters only if a migration did, which could then not run again.
    const matters = ({ isServerWide }: Entry): boolean => !isServerWide || this.hasMigrated;
    return { added: this.schema.added.filter(matters), others: this.schema.others.filter(matters) };
  }

  private async acceptStaleViews(connection: Connection): Promise<void> {
    for (const { after } of (await this.compare(connection)).filter((drift) => drift.after.kind === 'view')) {
      this.stale.add(after.name);
      this.byId.set(idOf(after), after);
    }
  }
}

export function isOnlyReordered({ before, after }: Drift): boolean {
  return before.kind === 'table' && sameInAnyOrder(before.rows, after.rows);
}
