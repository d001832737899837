// Puts the rows of PostgreSQL's tables back, in the first of several ways that the server takes.
import { type Entry, type Heading, requireAsWritten, rowsWithout } from './connection.js';
import { LARGE_OBJECTS, TRIGGERS, UNCHECKED } from './postgres-catalogue.js';
import type { PostgresSession } from './postgres-session.js';

export interface TableReader {
  read(headings: Heading[]): Promise<Entry[]>;
  /** The other tables whose foreign keys lead to these. */
  referringTo(tables: Heading[]): Promise<Heading[]>;
}

/** The parameter has the texts of rows. With `onlyMissing`, those that the table has are left out. */
function insertion({ shape: [name, columns] }: Heading, parameter: number, onlyMissing: boolean): string {
  const present = onlyMissing ? ` except all select (t.*)::text from only ${name} t` : '';
  const source = `unnest(array(select line::${name} from (select unnest($${parameter}::text[])${present}) lines(line)))`;
  return `insert into ${name} ${columns ? `(${columns})` : ''} overriding system value select ${columns ?? ''} from ${source}`;
}

/** Foreign keys are checked when the whole statement is done, so the order of its parts does not matter. */
const asOne = (statements: string[]): string => `with ${statements.map((sql, at) => `part${at} as (${sql})`)} select`;

const namesOf = (tables: Heading[]): unknown[] => [tables.map(({ shape }) => shape[0])];

export class PostgresRows {
  constructor(
    private readonly session: PostgresSession,
    private readonly reader: TableReader,
  ) {}

  async write(entries: Entry[]): Promise<void> {
    const tables = entries.filter(({ name }) => name !== LARGE_OBJECTS.name);
    if (tables.length > 0) await this.writeTables(tables);
    const objects = entries.find(({ name }) => name === LARGE_OBJECTS.name);
    if (objects) await this.writeLargeObjects(objects);
  }

  /**
   * To write a table anew keeps the order of its rows, but without the right to switch foreign keys off it involves all
   * tables that refer to it. To touch only the rows that differ spares those that a NOT VALID check would refuse.
   */
  private async writeTables(tables: Entry[]): Promise<void> {
    const { session, reader } = this;
    const isPlain = await session.attempt(() => session.rows('set local session_replication_role = replica'));
    const all = isPlain ? [...tables, ...(await reader.read(await reader.referringTo(tables)))] : tables;
    const triggers = isPlain ? await session.rows(TRIGGERS, namesOf(all)) : [];
    const turn = async (how: string): Promise<void> => {
      for (const [table, name] of triggers) await session.rows(`alter table only ${table} ${how} trigger ${name}`);
    };
    await session.rows('set constraints all immediate');
    const areOff = !(await session.attempt(() => turn('disable')));
    for (const some of isPlain ? [tables] : tables.map((table) => [table])) {
      const checked = isPlain ? all : some;
      const anew = (): Promise<void> => (isPlain ? this.replace(all, true, all) : this.rewrite(some));
      const differing = (): Promise<void> => this.replace(some, false, checked);
      const unchecked = (): Promise<void> => this.withoutChecks(checked, anew);
      await this.firstTaken(isPlain ? [differing, anew, unchecked] : [anew, unchecked, differing]);
    }
    if (areOff) await turn('enable');
    if (!isPlain) await session.rows('set local session_replication_role to default');
  }

  private async firstTaken(ways: (() => Promise<void>)[]): Promise<void> {
    const refusals: Error[] = [];
    for (const way of ways) {
      const refusal = await this.session.attempt(way);
      if (!refusal) return;
      refusals.push(refusal);
    }
    throw refusals[0];
  }

  private async rewrite(tables: Entry[]): Promise<void> {
    for (const table of tables) {
      await this.session.rows(`delete from only ${table.shape[0]}`);
      if (table.rows.length > 0) await this.session.rows(insertion(table, 1, false), [table.rows]);
    }
    requireAsWritten(tables, await this.reader.read(tables));
  }

  private async replace(tables: Entry[], isWhole: boolean, checked: Entry[]): Promise<void> {
    const rows = tables.map((table) => table.rows);
    const now = isWhole ? [] : await this.reader.read(tables);
    const surplus = now.map((table, at) => rowsWithout(table.rows, rows[at] ?? []));
    const deletions = tables.map(
      ({ shape: [name] }, at) =>
        `delete from only ${name} t${isWhole ? '' : ` where (t.*)::text in (select unnest($${at + 1}::text[]))`}`,
    );
    await this.session.rows(asOne(deletions), surplus);
    await this.session.rows(asOne(tables.map((table, at) => insertion(table, at + 1, !isWhole))), rows);
    requireAsWritten(checked, await this.reader.read(checked));
  }

  /** A row that is older than a NOT VALID constraint can only come back while that is gone. */
  private async withoutChecks(tables: Entry[], action: () => Promise<void>): Promise<void> {
    const checks = await this.session.rows(UNCHECKED, namesOf(tables));
    for (const [drop = ''] of checks) await this.session.rows(drop);
    await action();
    for (const [, add = '', comment = ''] of checks) for (const sql of [add, comment]) await this.session.rows(sql);
  }

  /** A row is the object's number, its bytes and its owner. One that is still there keeps its grants. */
  private async writeLargeObjects(wanted: Entry): Promise<void> {
    const now = (await this.reader.read([wanted]))[0]?.rows ?? [];
    const idOf = (row: string): string => row.slice(0, row.indexOf(' '));
    const [kept, present] = [new Set(wanted.rows.map(idOf)), new Set(now.map(idOf))];
    await this.session.rows('select lo_unlink(unnest($1::oid[]))', [[...present].filter((id) => !kept.has(id))]);
    for (const row of rowsWithout(wanted.rows, now)) {
      const [id = '', hex, owner] = row.split(' ');
      const emptying = present.has(id) ? 'lo_truncate(lo_open($1, 131072), 0)' : 'lo_create($1)';
      await this.session.rows(`select ${emptying}`, [id]);
      await this.session.rows("select lo_put($1, 0, decode($2, 'hex'))", [id, hex]);
      const [role] = await this.session.rows('select $1::oid::regrole::text', [owner]);
      await this.session.rows(`alter large object ${Number(id)} owner to ${role}`);
    }
    requireAsWritten([wanted], await this.reader.read([wanted]));
  }
}
