import { createHash } from 'node:crypto';
import mysql from 'mysql2/promise';
import { type Target, tlsOf } from './address.js';
import {
  CONNECT_MS,
  type Connection,
  type Entry,
  type Heading,
  LOCK_SECONDS,
  requireAsWritten,
  requireSmallEnough,
} from './connection.js';

const SETTINGS = `set foreign_key_checks = 0, time_zone = '+00:00', sql_mode = 'NO_AUTO_VALUE_ON_ZERO',
  lock_wait_timeout = ${LOCK_SECONDS}, innodb_lock_wait_timeout = ${LOCK_SECONDS}`;
const TABLES = "from information_schema.tables where table_schema = database() and table_type = 'BASE TABLE'";
const COLUMNS = `select table_name, column_name, column_type from information_schema.columns
  where table_schema = database() and coalesce(generation_expression, '') = '' order by ordinal_position`;
/** Well below the smallest usual `max_allowed_packet`. */
const LONGEST_STATEMENT = 1_000_000;
const NULL = 'N';

const quoted = (name: string): string => mysql.escapeId(name, true);

/** A shape is the table's name, then each column's name and type in turn. */
function columnsOf({ shape: [, ...pairs] }: Heading): { name: string; type: string }[] {
  return pairs.flatMap((name, at) => (at % 2 ? [] : { name, type: pairs[at + 1] ?? '' }));
}

/** Each value travels as the bytes of its text, in hexadecimal. The text of a FLOAT is exact only as a DOUBLE. */
function selectionOf(table: Heading): string {
  const values = columnsOf(table).map(
    ({ name, type }) => `ifnull(hex(cast(${name}${type.startsWith('float') ? ' + 0e0' : ''} as binary)), '${NULL}')`,
  );
  return `select concat_ws(',', ${values.join(', ')}) from ${table.shape[0]}`;
}

function tupleOf(row: string, columns: { type: string }[]): string {
  const values = row.split(',').map((hex, at) => {
    if (hex === NULL) return 'null';
    if (!/^[\dA-F]*$/.test(hex)) throw new Error('the copy is damaged');
    return /^(json|uuid|inet)/.test(columns[at]?.type ?? '')
      ? `convert(unhex('${hex}') using utf8mb4)`
      : `unhex('${hex}')`;
  });
  return `(${values.join(',')})`;
}

class Mysql implements Connection {
  private readonly client: mysql.Connection;
  private readonly database: string;

  constructor(client: mysql.Connection, database: string) {
    this.client = client;
    this.database = database;
  }

  async identity(): Promise<string> {
    return `${await this.rows('select @@hostname, @@datadir')} ${this.database}`;
  }

  async lock(identity: string): Promise<boolean> {
    // A lock's name has at most 64 characters.
    const name = `mtbisect ${createHash('sha1').update(identity).digest('hex')}`;
    return String(await this.rows(`select get_lock('${name}', 0)`)) === '1';
  }

  async checkSize(): Promise<void> {
    requireSmallEnough(Number(await this.rows(`select coalesce(sum(data_length), 0) ${TABLES}`)));
  }

  async list(): Promise<Heading[]> {
    const tables = await this.rows(`select table_name, auto_increment ${TABLES} order by 1`);
    if (tables.length === 0) return [];
    const shapes = new Map(tables.map(([name = '']) => [name, [quoted(name)]]));
    for (const [table = '', column = '', type = ''] of await this.rows(COLUMNS))
      shapes.get(table)?.push(quoted(column), type);
    const sums = await this.rows(`checksum table ${tables.map(([name = '']) => quoted(name))}`);
    return [
      ...tables.map(
        ([name = ''], at): Heading => ({
          kind: 'table',
          name,
          shape: shapes.get(name) ?? [],
          stamp: sums[at]?.[1] ?? undefined,
        }),
      ),
      ...tables.flatMap(([name = '', next]): Heading[] =>
        next ? [{ kind: 'sequence', name, shape: [quoted(name)], stamp: `${next} false` }] : [],
      ),
    ];
  }

  async read(headings: Heading[]): Promise<Entry[]> {
    const entries: Entry[] = [];
    for (const heading of headings) {
      const rows = heading.kind === 'table' ? (await this.rows(selectionOf(heading))).flat() : [heading.stamp ?? ''];
      entries.push({ ...heading, rows });
    }
    return entries;
  }

  async write(entries: Entry[]): Promise<{ hadSideEffects: boolean }> {
    const tables = entries.filter(({ kind }) => kind === 'table');
    await this.client.query('begin');
    for (const table of tables) await this.rewrite(table);
    requireAsWritten(tables, await this.read(tables));
    await this.client.query('commit');
    for (const { shape, rows } of entries.filter(({ kind }) => kind === 'sequence'))
      await this.client.query(`alter table ${shape[0]} auto_increment = ${BigInt(rows[0]?.split(' ')[0] ?? 1)}`);
    return { hadSideEffects: true };
  }

  /** A connection that is lost has nothing left to end. */
  close(): Promise<void> {
    return this.client.end().catch(() => this.client.destroy());
  }

  private async rewrite(table: Entry): Promise<void> {
    const columns = columnsOf(table);
    await this.client.query(`delete from ${table.shape[0]}`);
    let values = '';
    for (const [at, row] of table.rows.entries()) {
      values += (values && ',') + tupleOf(row, columns);
      if (values.length < LONGEST_STATEMENT && at + 1 < table.rows.length) continue;
      await this.client.query(`insert into ${table.shape[0]} (${columns.map(({ name }) => name)}) values ${values}`);
      values = '';
    }
  }

  private async rows(sql: string): Promise<string[][]> {
    const [rows] = await this.client.query({ sql, rowsAsArray: true, typeCast: (field) => field.string('utf8') });
    return rows as string[][];
  }
}

export async function connectMysql({ address, credentials }: Target, aside = false): Promise<Connection> {
  const { host, port, socket: socketPath, database } = address;
  const ssl = tlsOf(address, credentials);
  const { user, password } = credentials;
  const client = await mysql.createConnection({
    host,
    port,
    socketPath,
    user,
    password,
    ssl,
    database: aside ? undefined : database,
    connectTimeout: CONNECT_MS,
  });
  // The next query reports a connection that is lost.
  client.on('error', () => {});
  await client.query(SETTINGS);
  // MySQL would give the counters as they were a day ago. MariaDB has no such setting, and needs none.
  await client.query('set information_schema_stats_expiry = 0').catch(() => {});
  return new Mysql(client, database);
}
