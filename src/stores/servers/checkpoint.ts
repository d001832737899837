import { type Connection, type Entry, type Heading, Refused, sameInAnyOrder, sameRows } from './connection.js';

/** A trigger may write to a table while another is put back. */
const MOST_PASSES = 3;
/** These say which migrations have run, so they must go on matching a schema that has changed. */
const LEDGER = /migration|schema_version|schema_history|internal_metadata|changelog|sequelizemeta|alembic/i;

export interface Drift {
  before: Entry;
  after: Entry;
  /** The table did not exist before. */
  isNew?: boolean;
}

export const idOf = ({ kind, name }: Heading): string => `${kind} ${name}`;

/** What a database held at one moment. */
export class Checkpoint {
  /** The tables, or else other objects, that have been created, altered or dropped since. They are left as they are. */
  reshaped: string[] = [];
  /** The materialized views to which a refresh has not given their rows back. */
  readonly stale = new Set<string>();
  private readonly byId: Map<string, Entry>;

  constructor(entries: Entry[]) {
    this.byId = new Map(entries.map((entry) => [idOf(entry), entry]));
  }

  static async take(connection: Connection): Promise<Checkpoint> {
    await connection.checkSize();
    return new Checkpoint([...(await connection.read(await connection.list())), ...(await connection.definitions())]);
  }

  get entries(): Entry[] {
    return [...this.byId.values()];
  }

  /** The checkpoint of now, from one that is cheaper to compare than the database is to copy. */
  with(drifts: Drift[]): Checkpoint {
    return new Checkpoint([...this.entries, ...drifts.map(({ after }) => after)].map((entry) => ({ ...entry })));
  }

  /** What differs now. For Redis only among `keys`, if they are given. */
  async compare(connection: Connection, keys?: string[]): Promise<Drift[]> {
    const now = new Map((await connection.list(keys)).map((heading) => [idOf(heading), heading]));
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
    // A migration may have changed only an index or a type. The copies of earlier releases cannot tell.
    const hasMigrated = drifts.some(({ after }) => after.kind === 'table' && LEDGER.test(after.name));
    if (hasMigrated && this.reshaped.length === 0 && this.entries.some(({ kind }) => kind === 'definition')) {
      const { added, others } = await this.compareSchema(connection);
      this.reshaped = [...others, ...added].map(({ name }) => name);
    }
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

  /** What the schema has gained, if that is its only change. To drop these brings the earlier schema back. */
  async additions(connection: Connection): Promise<Entry[]> {
    const { added, others } = await this.compareSchema(connection);
    return others.length === 0 ? added : [];
  }

  /** Puts back all that differs. With `dropsAdditions`, a schema that has only grown is put back too. */
  async restore(connection: Connection, keys?: string[], dropsAdditions = false): Promise<void> {
    for (let pass = 0; ; pass += 1) {
      let all = await this.compare(connection, keys);
      const additions = dropsAdditions && this.reshaped.length > 0 ? await this.additions(connection) : [];
      if (additions.length > 0 && (await connection.drop(additions))) all = await this.compare(connection, keys);
      // Without the right to switch foreign keys off, rows come back in another order.
      const drifts = pass === 0 ? all : all.filter((drift) => !isOnlyReordered(drift));
      if (drifts.length === 0) return;
      if (pass === MOST_PASSES)
        throw new Refused(
          'no-rights',
          `${drifts[0]?.after.name} changes again each time, by a trigger or another program`,
        );
      const { hadSideEffects } = await connection.write(drifts.map(({ before }) => before));
      if (drifts.some(({ before }) => before.kind === 'view')) await this.acceptStaleViews(connection);
      if (!hadSideEffects) return;
    }
  }

  private goesWithSchema({ kind, name }: Heading): boolean {
    return LEDGER.test(name) || (kind === 'sequence' && this.reshaped.some((table) => name.startsWith(table)));
  }

  private async compareSchema(connection: Connection): Promise<{ added: Entry[]; others: Entry[] }> {
    const now = await connection.definitions();
    const shapes = new Map(now.map(({ name, shape }) => [name, shape]));
    return {
      added: now.filter((definition) => !this.byId.has(idOf(definition))),
      others: this.entries.filter(
        ({ kind, name, shape }) => kind === 'definition' && !sameRows(shape, shapes.get(name) ?? []),
      ),
    };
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
