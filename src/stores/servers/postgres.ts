import type pg from 'pg';
import type { Target } from './address.js';
import {
  type Connection,
  type Entry,
  type Heading,
  type Link,
  Refused,
  requireSmallEnough,
  type Session,
} from './connection.js';
import { CATALOGUE, IS_ALL_CLOSED, LARGE_OBJECTS, LINKS, SESSIONS, SIZE } from './postgres-catalogue.js';
import { openPostgres } from './postgres-connect.js';
import { PostgresSchema } from './postgres-objects.js';
import { PostgresRows } from './postgres-rows.js';
import { PostgresSession } from './postgres-session.js';

/** One statement for many tables saves round trips, and a very long one exhausts the server's stack. */
const BATCH = 200;
/** The stamp of a materialized view that has no data, and so cannot be read. */
const UNFILLED = 'unfilled';

function contentsOf({ kind, name, shape: [table] }: Heading): string {
  if (name === LARGE_OBJECTS.name) return LARGE_OBJECTS.rows;
  return kind === 'sequence' ? `last_value || ' ' || is_called from ${table}` : `(t.*)::text from only ${table} t`;
}

/** A row that is written gets the number of its transaction, so their sum changes with any write. */
function stampOf(heading: Heading): string {
  if (heading.kind === 'sequence') return contentsOf(heading);
  return `count(*) || ' ' || coalesce(sum(xmin::text::bigint), 0) from only ${heading.shape[0]}`;
}

class Postgres implements Connection {
  readonly isAside: boolean;
  private readonly session: PostgresSession;
  private readonly schema: PostgresSchema;

  constructor(client: pg.Client, database: string) {
    this.isAside = client.database !== database;
    this.session = new PostgresSession(client);
    this.schema = new PostgresSchema(this.session);
  }

  async identity(database: string): Promise<string> {
    return `${await this.value('select extract(epoch from pg_postmaster_start_time())')} ${database}`;
  }

  async lock(identity: string): Promise<boolean> {
    return (await this.value('select pg_try_advisory_lock(hashtext($1))', [`mtbisect ${identity}`])) === 'true';
  }

  /** A pooler makes up the process number that it tells a client. */
  async isPooled(): Promise<boolean> {
    const { processID } = this.session.client as { processID?: number };
    return (await this.value('select pg_backend_pid()')) !== String(processID);
  }

  async databases(): Promise<string[]> {
    return (await this.session.rows('select datname from pg_database')).flat();
  }

  async sessions(): Promise<Session[]> {
    const rows = (await this.isPooled()) ? [] : await this.session.rows(SESSIONS);
    return rows.map(([idle, age]) => ({ idleMs: Number(idle), ageMs: Number(age) }));
  }

  async checkSize(): Promise<void> {
    const [closed] = await this.session.rows(IS_ALL_CLOSED);
    if (closed) throw new Refused('no-rights', `permission denied for table ${closed}`);
    requireSmallEnough(Number(await this.session.rows(SIZE)));
  }

  async list(): Promise<Heading[]> {
    const headings = (await this.session.catalogue(CATALOGUE)).map(
      ([kind, isFilled, isOfExtension, name = '', ...shape]): Heading => ({
        kind: kind as Heading['kind'],
        name,
        shape,
        stamp: isFilled ? undefined : UNFILLED,
        variety: isOfExtension ? 'of an extension' : undefined,
      }),
    );
    const stamps = await this.each(headings, stampOf);
    return [
      ...headings.map((heading, at) => ({ ...heading, stamp: heading.stamp ?? stamps[at]?.[0] })),
      { kind: 'table', name: LARGE_OBJECTS.name, shape: [], variety: 'large objects' },
    ];
  }

  async read(headings: Heading[]): Promise<Entry[]> {
    const rows = await this.each(headings, contentsOf);
    return headings.map((heading, at) => ({ ...heading, rows: rows[at] ?? [] }));
  }

  async write(entries: Entry[]): Promise<{ hadSideEffects: boolean }> {
    const { session } = this;
    await new PostgresRows(session, this).write(entries.filter(({ kind }) => kind === 'table'));
    for (const { shape, stamp } of entries.filter(({ kind }) => kind === 'view'))
      await session.attempt(async () => {
        await session.rows('set local timezone to default');
        await session.rows(`refresh materialized view ${shape[0]} with ${stamp === UNFILLED ? 'no ' : ''}data`);
        await session.rows('set local timezone = utc');
      });
    for (const { shape, rows } of entries.filter(({ kind }) => kind === 'sequence'))
      await session.tentatively(() =>
        session.rows('select setval($1, $2, $3)', [shape[0], ...(rows[0]?.split(' ') ?? [])]).then(() => true),
      );
    return { hadSideEffects: true };
  }

  rehearse(tables: Entry[]): Promise<void> {
    return this.tentatively(() => this.write(tables).then(() => false));
  }

  tentatively(action: () => Promise<boolean>): Promise<void> {
    return this.session.tentatively(action);
  }

  commit(): Promise<void> {
    return this.session.commit();
  }

  async links(): Promise<Link[]> {
    const rows = await this.session.rows(LINKS);
    return rows.map(([name = '', source = '', isKey]) => ({ name, source, cascades: !!isKey }));
  }

  async referringTo(tables: Heading[]): Promise<Heading[]> {
    const links = (await this.links()).filter(({ cascades }) => cascades);
    const names = new Set(tables.map(({ name }) => name));
    for (const known of names) for (const { name, source } of links) if (source === known) names.add(name);
    for (const { name } of tables) names.delete(name);
    return names.size > 0 ? (await this.list()).filter(({ kind, name }) => kind === 'table' && names.has(name)) : [];
  }

  schemaStamp(): Promise<string> {
    return this.schema.stamp();
  }

  definitions(): Promise<Entry[]> {
    return this.schema.definitions();
  }

  drop(definitions: Entry[]): Promise<boolean> {
    return this.schema.drop(definitions);
  }

  close(): Promise<void> {
    return this.session.client.end();
  }

  /** The values that a selection gives for each heading. */
  private async each(headings: Heading[], selection: (heading: Heading) => string): Promise<string[][]> {
    const values = headings.map((): string[] => []);
    for (let from = 0; from < headings.length; from += BATCH) {
      const parts = headings
        .slice(from, from + BATCH)
        .flatMap((heading, at) => (heading.stamp === UNFILLED ? [] : `(select ${from + at}, ${selection(heading)})`));
      for (const [at, value = ''] of await this.session.rows(parts.join(' union all ')))
        values[Number(at)]?.push(value);
    }
    return values;
  }

  /** It opens no transaction, as the connection that holds a lock stays open. */
  private async value(text: string, values?: unknown[]): Promise<string> {
    return String((await this.session.client.query({ text, values, rowMode: 'array' })).rows);
  }
}

export async function connectPostgres(target: Target, aside = false): Promise<Connection> {
  const outside = { ...target, address: { ...target.address, database: 'postgres' } };
  const client = await (aside ? openPostgres(outside).catch(() => openPostgres(target)) : openPostgres(target));
  return new Postgres(client, target.address.database);
}
