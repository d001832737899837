import path from 'node:path';
import pg from 'pg';
import { type Target, tlsOf } from './address.js';
import {
  CONNECT_MS,
  type Connection,
  type Entry,
  type Heading,
  type Link,
  LOCK_SECONDS,
  Refused,
  requireAsWritten,
  requireSmallEnough,
} from './connection.js';
import { CATALOGUE, DEFINITIONS, LINKS, SIZE, TRIGGERS } from './postgres-catalogue.js';

/** With these a row's text is exact, and a policy that would hide rows is an error. */
const SETTINGS = `set extra_float_digits = 3; set datestyle = iso; set intervalstyle = postgres; set timezone = utc;
  set bytea_output = hex; set search_path = pg_catalog, public; set row_security = off; set jit = off; set statement_timeout = 0;
  set lock_timeout = '${LOCK_SECONDS}s'`;
/** One statement for many tables saves round trips, and a very long one exhausts the server's stack. */
const BATCH = 200;
const INSUFFICIENT_PRIVILEGE = '42501';
/** The stamp of a materialized view that has no data, and so cannot be read. */
const UNFILLED = 'unfilled';

/** The parameter has the texts of rows. With `onlyMissing`, those that the table has are left out. */
function insertion({ shape: [name, columns] }: Heading, parameter: number, onlyMissing = false): string {
  const present = onlyMissing ? ` except all select (t.*)::text from only ${name} t` : '';
  const source = `unnest(array(select line::${name} from (select unnest($${parameter}::text[])${present}) lines(line)))`;
  return `insert into ${name} (${columns}) overriding system value select ${columns} from ${source}`;
}

/** Foreign keys are checked when the whole statement is done, so the order of its parts does not matter. */
const asOne = (statements: string[]): string => `with ${statements.map((sql, at) => `part${at} as (${sql})`)} select`;

async function open({ address, credentials }: Target, database: string): Promise<pg.Client> {
  const { socket } = address;
  const place = socket ? { host: path.dirname(socket), port: Number(path.extname(socket).slice(1)) } : address;
  const ssl = tlsOf(address, credentials) ?? false;
  const { user, password } = credentials;
  const client = new pg.Client({
    host: place.host,
    port: place.port,
    database,
    user,
    password,
    ssl,
    application_name: 'mtbisect',
    connectionTimeoutMillis: CONNECT_MS,
  });
  // The next query reports a connection that is lost.
  client.on('error', () => {});
  await client.connect().catch(async (error: unknown) => {
    await client.end();
    throw error;
  });
  return client;
}

class Postgres implements Connection {
  readonly isAside: boolean;
  private readonly client: pg.Client;

  constructor(client: pg.Client, database: string) {
    this.isAside = client.database !== database;
    this.client = client;
  }

  async identity(database: string): Promise<string> {
    return `${await this.rows('select extract(epoch from pg_postmaster_start_time())')} ${database}`;
  }

  async lock(identity: string): Promise<boolean> {
    return String(await this.rows('select pg_try_advisory_lock(hashtext($1))', [`mtbisect ${identity}`])) === 'true';
  }

  async checkSize(): Promise<void> {
    requireSmallEnough(Number(await this.rows(SIZE)));
  }

  /** A row that is written gets the number of its transaction, so their sum changes with any write. */
  async list(): Promise<Heading[]> {
    const headings = (await this.rows(CATALOGUE)).map(
      ([kind, isFilled, name = '', ...shape]): Heading => ({
        kind: kind as Heading['kind'],
        name,
        shape,
        stamp: isFilled ? undefined : UNFILLED,
      }),
    );
    const stamps = await this.each(headings, ({ kind, shape: [name] }) =>
      kind === 'sequence'
        ? `last_value || ' ' || is_called from ${name}`
        : `count(*) || ' ' || coalesce(sum(xmin::text::bigint), 0) from only ${name}`,
    );
    return headings.map((heading, at) => ({ ...heading, stamp: heading.stamp ?? stamps[at]?.[0] }));
  }

  async read(headings: Heading[]): Promise<Entry[]> {
    const rows = await this.each(headings, ({ kind, shape: [name] }) =>
      kind === 'sequence' ? `last_value || ' ' || is_called from ${name}` : `(t.*)::text from only ${name} t`,
    );
    return headings.map((heading, at) => ({ ...heading, rows: rows[at] ?? [] }));
  }

  async write(entries: Entry[]): Promise<{ hadSideEffects: boolean }> {
    const tables = entries.filter(({ kind }) => kind === 'table');
    await this.client.query('begin; set local synchronous_commit = off');
    const denied = await this.attempt(() => this.client.query('set local session_replication_role = replica'));
    if (denied && (denied as pg.DatabaseError).code !== INSUFFICIENT_PRIVILEGE) throw denied;
    if (!denied) for (const table of tables) await this.rewrite(table);
    else if (tables.length > 0) await this.mend(tables);
    requireAsWritten(tables, await this.read(tables));
    // The query of a view may call functions that count on the usual search path.
    const views = entries.filter(({ kind }) => kind === 'view');
    if (views.length > 0) await this.client.query('set local search_path to default; set local timezone to default');
    for (const { shape, stamp } of views)
      await this.attempt(() =>
        this.client.query(`refresh materialized view ${shape[0]} with ${stamp === UNFILLED ? 'no ' : ''}data`),
      );
    await this.client.query('commit');
    for (const { shape, rows } of entries.filter(({ kind }) => kind === 'sequence'))
      await this.client.query('select setval($1, $2, $3)', [shape[0], ...(rows[0]?.split(' ') ?? [])]);
    return { hadSideEffects: denied !== undefined };
  }

  async links(): Promise<Link[]> {
    return (await this.rows(LINKS)).map(([name = '', source = '', isKey]) => ({ name, source, cascades: !!isKey }));
  }

  async definitions(): Promise<Entry[]> {
    const rows = await this.rows(DEFINITIONS);
    return rows.map(([type, name, digest = '']) => ({
      kind: 'definition',
      name: `${type} ${name}`,
      shape: [digest, type ?? ''],
      rows: [],
    }));
  }

  async drop(definitions: Entry[]): Promise<boolean> {
    const dropped = new Set(definitions.map(({ name }) => name));
    const rest = async (): Promise<string> =>
      JSON.stringify((await this.definitions()).filter(({ name }) => !dropped.has(name)));
    await this.client.query('begin; set local synchronous_commit = off');
    const before = await rest();
    const refusal = await this.attempt(async () => {
      for (const { name, shape } of definitions)
        await this.client.query(`drop ${shape[1]} if exists ${name.slice(shape[1]?.length)} cascade`);
    });
    // A cascade may have taken more.
    const isDone = !refusal && (await rest()) === before;
    await this.client.query(isDone ? 'commit' : 'rollback');
    return isDone;
  }

  close(): Promise<void> {
    return this.client.end();
  }

  /** With foreign keys and triggers off. The rows come back in their old order too. */
  private async rewrite(table: Entry): Promise<void> {
    await this.client.query(`delete from only ${table.shape[0]}`);
    if (table.rows.length > 0) await this.client.query(insertion(table, 1), [table.rows]);
  }

  /**
   * With foreign keys on, and triggers too unless we own the tables. First only the rows that differ are touched. If a
   * foreign key refuses or cascades, the tables are written anew together with all that refer to them.
   */
  private async mend(tables: Entry[]): Promise<void> {
    const all = [...tables, ...(await this.read(await this.referringTo(tables)))];
    const triggers = await this.rows(TRIGGERS, [all.map(({ shape }) => shape[0])]);
    const turn = async (how: string): Promise<void> => {
      for (const [table, name] of triggers) await this.client.query(`alter table only ${table} ${how} trigger ${name}`);
    };
    const replace = async (some: Entry[], isWhole: boolean): Promise<void> => {
      const rows = some.map((table) => table.rows);
      const deletions = some.map(
        ({ shape: [name] }, at) => `delete from only ${name} t where not exists
          (select from unnest($${at + 1}::text[]) kept(line) where kept.line = (t.*)::text)`,
      );
      await this.client.query(asOne(deletions), isWhole ? some.map(() => []) : rows);
      await this.client.query(asOne(some.map((table, at) => insertion(table, at + 1, !isWhole))), rows);
      requireAsWritten(all, await this.read(all));
    };
    await this.client.query('set constraints all immediate');
    const areOff = !(await this.attempt(() => turn('disable')));
    const error = (await this.attempt(() => replace(tables, false))) && (await this.attempt(() => replace(all, true)));
    if (error)
      throw new Refused('no-rights', `${error.message} (the right to set session_replication_role is missing)`);
    if (areOff) await turn('enable');
  }

  /** The other tables whose foreign keys lead to these. */
  private async referringTo(tables: Heading[]): Promise<Heading[]> {
    const links = (await this.links()).filter(({ cascades }) => cascades);
    const names = new Set(tables.map(({ name }) => name));
    for (const known of names) for (const { name, source } of links) if (source === known) names.add(name);
    for (const { name } of tables) names.delete(name);
    return names.size > 0 ? (await this.list()).filter(({ kind, name }) => kind === 'table' && names.has(name)) : [];
  }

  /** Gives the refusal, after which the transaction goes on. */
  private async attempt(action: () => Promise<unknown>): Promise<Error | undefined> {
    await this.client.query('savepoint attempt');
    try {
      await action();
      return undefined;
    } catch (error) {
      if (!(error instanceof pg.DatabaseError || error instanceof Refused)) throw error;
      await this.client.query('rollback to attempt');
      return error;
    }
  }

  /** The values that a selection gives for each heading. */
  private async each(headings: Heading[], selection: (heading: Heading) => string): Promise<string[][]> {
    const values = headings.map((): string[] => []);
    for (let from = 0; from < headings.length; from += BATCH) {
      const parts = headings
        .slice(from, from + BATCH)
        .flatMap((heading, at) => (heading.stamp === UNFILLED ? [] : `select ${from + at}, ${selection(heading)}`));
      for (const [at, value = ''] of await this.rows(parts.join(' union all '))) values[Number(at)]?.push(value);
    }
    return values;
  }

  private async rows(text: string, values?: unknown[]): Promise<string[][]> {
    return (await this.client.query<string[]>({ text, values, rowMode: 'array' })).rows;
  }
}

export async function connectPostgres(target: Target, aside = false): Promise<Connection> {
  const { database } = target.address;
  const client = await (aside ? open(target, 'postgres').catch(() => open(target, database)) : open(target, database));
  // A parallel scan would give the rows in any order.
  await client.query(`${SETTINGS}; set max_parallel_workers_per_gather = 0; set synchronize_seqscans = off`);
  return new Postgres(client, database);
}
