import { type Connection, type Entry, type Heading, Refused, sameRows } from './connection.js';

/** A trigger may write to a table while another is put back. */
const MOST_PASSES = 3;
/** These say which migrations have run, so they must go on matching a schema that has changed. */
const LEDGER = /migration|schema_version|schema_history|internal_metadata|changelog|sequelizemeta|alembic/i;

export interface Drift {
  before: Entry;
  after: Entry;
}

export const idOf = ({ kind, name }: Heading): string => `${kind} ${name}`;

/** What a database held at one moment. */
export class Checkpoint {
  /** The tables that have been created, altered or dropped since. They are left as they are. */
  reshaped: string[] = [];
  private readonly byId: Map<string, Entry>;

  constructor(entries: Entry[]) {
    this.byId = new Map(entries.map((entry) => [idOf(entry), entry]));
  }

  static async take(connection: Connection): Promise<Checkpoint> {
    await connection.checkSize();
    return new Checkpoint(await connection.read(await connection.list()));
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
    if (!keys) for (const [id, entry] of this.byId) if (entry.kind === 'key') now.set(id, entry);
    const earlier = (heading: Heading): Entry | undefined =>
      this.byId.get(idOf(heading)) ?? (heading.kind === 'key' ? { ...heading, rows: [] } : undefined);
    const fits = (heading: Heading | undefined): boolean => {
      const before = heading && earlier(heading);
      return before !== undefined && sameRows(before.shape, heading?.shape ?? []);
    };
    const tables = [...this.byId.values(), ...now.values()].filter(({ kind }) => kind === 'table');
    this.reshaped = [...new Set(tables.filter((table) => !fits(now.get(idOf(table)))).map(({ name }) => name))];
    const isLeftAlone = ({ kind, name }: Heading): boolean =>
      this.reshaped.length > 0 &&
      (LEDGER.test(name) || (kind === 'sequence' && this.reshaped.some((table) => name.startsWith(table))));
    const doubtful = [...now.values()].filter(
      (heading) =>
        fits(heading) &&
        !isLeftAlone(heading) &&
        (heading.stamp === undefined || heading.stamp !== earlier(heading)?.stamp),
    );
    return (await connection.read(doubtful)).flatMap((after) => {
      const before = earlier(after) as Entry;
      const hasExpired = before.kind === 'key' && Number(before.rows[1]) > 0 && Number(before.rows[1]) < Date.now();
      if (!sameRows(hasExpired ? [] : before.rows, after.rows))
        return { before: hasExpired ? { ...before, rows: [] } : before, after };
      before.stamp = after.stamp;
      return [];
    });
  }

  /** Puts back all that differs. */
  async restore(connection: Connection, keys?: string[]): Promise<void> {
    for (let pass = 0; ; pass += 1) {
      const all = await this.compare(connection, keys);
      // Without the right to switch foreign keys off, rows come back in another order.
      const drifts = pass === 0 ? all : all.filter((drift) => !isOnlyReordered(drift));
      if (drifts.length === 0) return;
      if (pass === MOST_PASSES)
        throw new Refused(
          'no-rights',
          `${drifts[0]?.after.name} changes again each time, by a trigger or another program`,
        );
      if (!(await connection.write(drifts.map(({ before }) => before))).hadSideEffects) return;
    }
  }
}

export function isOnlyReordered({ before, after }: Drift): boolean {
  return before.kind === 'table' && sameRows(before.rows.toSorted(), after.rows.toSorted());
}
