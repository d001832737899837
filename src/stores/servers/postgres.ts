import path from 'node:path';
import pg from 'pg';
import { type Target, tlsOf } from './address.js';
import {
  CONNECT_MS,
  type Connection,
  type Entry,
  type Heading,
  LOCK_SECONDS,
  Refused,
  requireAsWritten,
  requireSmallEnough,
} from './connection.js';

/** With these a row's text is exact, and a policy that would hide rows is an error. */
const SETTINGS = `set extra_float_digits = 3; set datestyle = iso; set intervalstyle = postgres; set timezone = utc;
  set bytea_output = hex; set search_path = pg_catalog, public; set row_security = off; set jit = off; set statement_timeout = 0;
  set lock_timeout = '${LOCK_SECONDS}s'`;
/** Tables and sequences, but for the server's own and those that came with an extension. */
const RELATIONS = `from pg_class c join pg_namespace n on n.oid = c.relnamespace
  where c.relkind in ('r', 'S') and c.relpersistence <> 't' and n.nspname !~ '^(pg_|information_schema$)'
  and not exists (select from pg_depend where classid = 'pg_class'::regclass and objid = c.oid and deptype = 'e')`;
const COLUMNS = 'from pg_attribute where attrelid = c.oid and attnum > 0 and not attisdropped';
const CATALOGUE = `select c.relkind, case when n.nspname = 'public' then '' else n.nspname || '.' end || c.relname,
  format('%I.%I', n.nspname, c.relname),
  (select string_agg(quote_ident(attname), ',' order by attnum) ${COLUMNS} and attgenerated = ''),
  (select string_agg(format_type(atttypid, atttypmod), ',' order by attnum) ${COLUMNS})
  ${RELATIONS} order by c.relkind desc, 2`;
/** One statement for many tables saves round trips, and a very long one exhausts the server's stack. */
const BATCH = 200;
const INSUFFICIENT_PRIVILEGE = '42501';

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
  private readonly client: pg.Client;
  private readonly database: string;

  constructor(client: pg.Client, database: string) {
    this.client = client;
    this.database = database;
  }

  async identity(): Promise<string> {
    return `${await this.rows('select extract(epoch from pg_postmaster_start_time())')} ${this.database}`;
  }

  async lock(identity: string): Promise<boolean> {
    return String(await this.rows('select pg_try_advisory_lock(hashtext($1))', [`mtbisect ${identity}`])) === 'true';
  }

  async checkSize(): Promise<void> {
    requireSmallEnough(Number(await this.rows(`select coalesce(sum(pg_table_size(c.oid)), 0) ${RELATIONS}`)));
  }

  /** A row that is written gets the number of its transaction, so their sum changes with any write. */
  async list(): Promise<Heading[]> {
    const headings = (await this.rows(CATALOGUE)).map(
      ([kind, name = '', ...shape]): Heading => ({ kind: kind === 'r' ? 'table' : 'sequence', name, shape }),
    );
    const stamps = await this.each(headings, ({ kind, shape: [name] }) =>
      kind === 'table'
        ? `count(*) || ' ' || coalesce(sum(xmin::text::bigint), 0) from only ${name}`
        : `last_value || ' ' || is_called from ${name}`,
    );
    return headings.map((heading, at) => ({ ...heading, stamp: stamps[at]?.[0] }));
  }

  async read(headings: Heading[]): Promise<Entry[]> {
    const rows = await this.each(headings, ({ kind, shape: [name] }) =>
      kind === 'table' ? `(t.*)::text from only ${name} t` : `last_value || ' ' || is_called from ${name}`,
    );
    return headings.map((heading, at) => ({ ...heading, rows: rows[at] ?? [] }));
  }

  async write(entries: Entry[]): Promise<{ hadSideEffects: boolean }> {
    const tables = entries.filter(({ kind }) => kind === 'table');
    await this.client.query('begin; set local synchronous_commit = off');
    const denied = await this.attempt(() => this.client.query('set local session_replication_role = replica'));
    if (denied && denied.code !== INSUFFICIENT_PRIVILEGE) throw denied;
    if (denied) await this.mend(tables);
    else for (const table of tables) await this.rewrite(table);
    requireAsWritten(tables, await this.read(tables));
    await this.client.query('commit');
    for (const { shape, rows } of entries.filter(({ kind }) => kind === 'sequence'))
      await this.client.query('select setval($1, $2, $3)', [shape[0], ...(rows[0]?.split(' ') ?? [])]);
    return { hadSideEffects: denied !== undefined };
  }

  close(): Promise<void> {
    return this.client.end();
  }

  /** With foreign keys and triggers off. The rows come back in their old order too. */
  private async rewrite(table: Entry): Promise<void> {
    await this.client.query(`delete from only ${table.shape[0]}`);
    if (table.rows.length > 0) await this.insert(table, 'select unnest($1::text[])');
  }

  /** With them on, only the rows that differ are touched, and a table that a foreign key holds up waits its turn. */
  private async mend(tables: Entry[]): Promise<void> {
    await this.client.query('set constraints all deferred');
    let steps = tables.flatMap((table) => {
      const [name] = table.shape;
      return [
        () =>
          this.client.query(`delete from only ${name} t where (t.*)::text not in (select unnest($1::text[]))`, [
            table.rows,
          ]),
        () => this.insert(table, `select unnest($1::text[]) except all select (t.*)::text from only ${name} t`),
      ];
    });
    while (steps.length > 0) {
      const failed: [(typeof steps)[number], pg.DatabaseError][] = [];
      for (const step of steps) {
        const error = await this.attempt(step);
        if (error) failed.push([step, error]);
      }
      if (failed.length === steps.length)
        throw new Refused(
          'no-rights',
          `${failed[0]?.[1].message} (with the right to set session_replication_role, foreign keys are no obstacle)`,
        );
      steps = failed.map(([step]) => step);
    }
  }

  private insert({ shape: [name, columns], rows }: Entry, texts: string): Promise<unknown> {
    const source = `unnest(array(select line::${name} from (${texts}) lines(line)))`;
    return this.client.query(
      `insert into ${name} (${columns}) overriding system value select ${columns} from ${source}`,
      [rows],
    );
  }

  /** Gives the server's error, after which the transaction goes on. */
  private async attempt(action: () => Promise<unknown>): Promise<pg.DatabaseError | undefined> {
    await this.client.query('savepoint attempt');
    try {
      await action();
      return undefined;
    } catch (error) {
      if (!(error instanceof pg.DatabaseError)) throw error;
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
        .map((heading, at) => `select ${from + at}, ${selection(heading)}`);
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
