import { createHash } from 'node:crypto';
import mysql from 'mysql2/promise';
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
  rowsWithout,
  type Session,
} from './connection.js';

const SETTINGS = `set foreign_key_checks = 0, time_zone = '+00:00', sql_mode = 'NO_AUTO_VALUE_ON_ZERO,ALLOW_INVALID_DATES',
  lock_wait_timeout = ${LOCK_SECONDS}, innodb_lock_wait_timeout = ${LOCK_SECONDS}`;
const TABLES =
  "from information_schema.tables where table_schema = database() and table_type in ('BASE TABLE', 'SYSTEM VERSIONED', 'SEQUENCE')";
const WITHOUT_ROLLBACK = `select table_name ${TABLES}
  and engine not in (select engine from information_schema.engines where transactions = 'YES')`;
const SESSIONS = `select time from information_schema.processlist
  where db = database() and command = 'Sleep' and id <> connection_id()`;
const STAGE = '`mtbisect stage`';
const COLUMNS = `select table_name, column_name, column_type from information_schema.columns
  where table_schema = database() and coalesce(generation_expression, '') = '' order by ordinal_position`;
const TRIGGERS = 'from information_schema.triggers where trigger_schema = database()';
/** Tables come first, and take their triggers with them. */
const OBJECTS = `select 'table', table_name, '' from information_schema.tables
    where table_schema = database() and table_type <> 'VIEW'
  union all select 'view', table_name, view_definition from information_schema.views where table_schema = database()
  union all select 'trigger', trigger_name, action_statement ${TRIGGERS}
  union all select lower(routine_type), routine_name, routine_definition from information_schema.routines
    where routine_schema = database()
  union all select 'event', event_name, event_definition from information_schema.events
    where event_schema = database()`;
const FOREIGN_KEYS = `select table_name, referenced_table_name from information_schema.referential_constraints
  where constraint_schema = database() and concat(delete_rule, update_rule) regexp 'CASCADE|SET'`;
/** One table's trigger may write to another that has one too. */
const MOST_PASSES = 3;
/** Well below the smallest usual `max_allowed_packet`. */
const LONGEST_STATEMENT = 1_000_000;
const [NULL, TOO_LONG] = ['N', 'L'];

const digestOf = (text: string): string => createHash('sha1').update(text).digest('hex');
const quoted = (name: string): string => mysql.escapeId(name, true);

/** A shape is the table's name, then each column's name and type in turn. */
function columnsOf({ shape: [, ...pairs] }: Heading): { name: string; type: string }[] {
  return pairs.flatMap((name, at) => (at % 2 ? [] : { name, type: pairs[at + 1] ?? '' }));
}

/**
 * Each value travels as the bytes of its text, in hexadecimal. The text of a FLOAT is exact only as a DOUBLE.
 * A text longer than `max_allowed_packet` comes out as NULL, which must not be taken for a value.
 */
function textOfRow(table: Heading): string {
  const values = columnsOf(table).map(
    ({ name, type }) =>
      `if(${name} is not null, hex(cast(${name}${type.startsWith('float') ? ' + 0e0' : ''} as binary)), '${NULL}')`,
  );
  return `concat(${values.join(", ',', ")})`;
}

/** Lists of these values, each short enough for one statement. */
function* listsOf(values: string[]): Iterable<string> {
  let list = '';
  for (const value of values) {
    if (list && list.length + value.length > LONGEST_STATEMENT) {
      yield list;
      list = '';
    }
    list += (list && ',') + value;
  }
  if (list) yield list;
}

function tupleOf(row: string, columns: { type: string }[]): string {
  const values = row.split(',').map((hex, at) => {
    if (hex === NULL) return 'null';
    if (!/^[\dA-F]*$/.test(hex)) throw new Error('the copy is damaged');
    return columns[at]?.type === 'json' ? `convert(unhex('${hex}') using utf8mb4)` : `unhex('${hex}')`;
  });
  return `(${values.join(',')})`;
}

class Mysql implements Connection {
  readonly isAside = true;

  constructor(private readonly client: mysql.Connection) {}

  async identity(database: string): Promise<string> {
    return `${await this.rows('select @@hostname, @@datadir')} ${database}`;
  }

  async lock(identity: string): Promise<boolean> {
    // A lock's name has at most 64 characters.
    const name = `mtbisect ${digestOf(identity)}`;
    return String(await this.rows(`select get_lock('${name}', 0)`)) === '1';
  }

  async databases(): Promise<string[]> {
    return (await this.rows('show databases')).flat();
  }

  async sessions(): Promise<Session[]> {
    return (await this.rows(SESSIONS)).map(([seconds]) => ({ idleMs: 1000 * Number(seconds) }));
  }

  async checkSize(): Promise<void> {
    requireSmallEnough(Number(await this.rows(`select coalesce(sum(data_length), 0) ${TABLES}`)));
  }

  async list(): Promise<Heading[]> {
    const all = await this.rows(`select table_name, auto_increment, table_type ${TABLES} order by 1`);
    const tables = all.filter(([, , type]) => type !== 'SEQUENCE');
    const sequences: Heading[] = [];
    for (const [name = ''] of all.filter((table) => !tables.includes(table))) {
      const stamp = `${await this.rows(`select next_not_cached_value from ${quoted(name)}`)} false`;
      sequences.push({ kind: 'sequence', name, shape: [quoted(name), 'sequence'], stamp, variety: 'free-standing' });
    }
    if (tables.length === 0) return sequences;
    const shapes = new Map(tables.map(([name = '']) => [name, [quoted(name)]]));
    for (const [table = '', column = '', type = ''] of await this.rows(COLUMNS))
      shapes.get(table)?.push(quoted(column), type);
    const sums = await this.rows(`checksum table ${tables.map(([name = '']) => quoted(name))}`);
    return [
      ...tables.map(
        ([name = '', , type], at): Heading => ({
          kind: 'table',
          name,
          shape: shapes.get(name) ?? [],
          stamp: sums[at]?.[1] ?? undefined,
          variety: type === 'SYSTEM VERSIONED' ? type : undefined,
        }),
      ),
      ...tables.flatMap(([name = '', next]): Heading[] =>
        next ? [{ kind: 'sequence', name, shape: [quoted(name)], stamp: `${next} false` }] : [],
      ),
      ...sequences,
    ];
  }

  async read(headings: Heading[]): Promise<Entry[]> {
    const entries: Entry[] = [];
    for (const heading of headings) {
      const selection = `select ifnull(${textOfRow(heading)}, '${TOO_LONG}') from ${heading.shape[0]}`;
      const rows = heading.kind === 'table' ? (await this.rows(selection)).flat() : [heading.stamp ?? ''];
      if (rows.includes(TOO_LONG))
        throw new Refused('too-large', `a row of ${heading.name} is over half of max_allowed_packet`);
      entries.push({ ...heading, rows });
    }
    return entries;
  }

  async write(entries: Entry[]): Promise<{ hadSideEffects: boolean }> {
    const tables = entries.filter(({ kind }) => kind === 'table');
    if (tables.length > 0) await this.writeTables(tables);
    for (const { shape, rows } of entries.filter(({ kind }) => kind === 'sequence')) {
      const [name, type] = shape;
      const next = BigInt(rows[0]?.split(' ')[0] ?? 1);
      await this.client.query(
        type ? `alter sequence ${name} restart ${next}` : `alter table ${name} auto_increment = ${next}`,
      );
    }
    return { hadSideEffects: true };
  }

  /** The rows go into a temporary table of the same columns. Without the right to that, only a rollback protects them. */
  async rehearse(tables: Entry[]): Promise<void> {
    const withoutRollback = (await this.rows(WITHOUT_ROLLBACK)).flat();
    for (const table of tables) {
      const [name, ...columns] = table.shape;
      const names = columnsOf(table).map((column) => column.name);
      const selection = `select ${names} from ${name} limit 0`;
      await this.client.query(`explain delete from ${name}`);
      await this.client.query(`explain insert into ${name} (${names}) ${selection}`);
      if (table.rows.length === 0) continue;
      try {
        await this.client.query(`create temporary table ${STAGE} ${selection}`);
      } catch (error) {
        if (withoutRollback.includes(table.name)) throw error;
        continue;
      }
      const stage = { ...table, shape: [STAGE, ...columns] };
      await this.insert(stage, table.rows);
      requireAsWritten([table], await this.read([stage]));
      await this.client.query(`drop temporary table ${STAGE}`);
    }
  }

  async links(): Promise<Link[]> {
    return (await this.rows(FOREIGN_KEYS)).map(([name = '', source = '']) => ({ name, source, cascades: true }));
  }

  async definitions(): Promise<Entry[]> {
    const definitions: Entry[] = [];
    for (const [type, name = '', body] of await this.rows(OBJECTS)) {
      const text = type === 'table' ? (await this.rows(`show create table ${quoted(name)}`))[0]?.[1] : body;
      const shape = [digestOf(String(text).replace(/ AUTO_INCREMENT=\d+/, ''))];
      definitions.push({ kind: 'definition', name: `${type} ${quoted(name)}`, shape, rows: [] });
    }
    return definitions;
  }

  /** There is no transaction for this, so the tables go in one statement. */
  async drop(definitions: Entry[]): Promise<boolean> {
    const objects = definitions.map(({ name }) => name);
    const tables = objects.flatMap((name) => /^table (.*)/s.exec(name)?.[1] ?? []);
    const others = objects.filter((name) => !name.startsWith('table '));
    try {
      for (const object of tables.length > 0 ? [`table ${tables}`, ...others] : others)
        await this.client.query(`drop ${object.replace(' ', ' if exists ')}`);
      return true;
    } catch (error) {
      if ((error as mysql.QueryError).fatal) throw error;
      return false;
    }
  }

  /** A connection that is lost has nothing left to end. */
  close(): Promise<void> {
    return this.client.end().catch(() => this.client.destroy());
  }

  /** Triggers cannot be switched off, history would grow, and without a rollback each row that is touched is at stake. */
  private async writeTables(tables: Entry[]): Promise<void> {
    const withoutRollback = (await this.rows(WITHOUT_ROLLBACK)).flat();
    await this.rehearse(tables.filter(({ name }) => withoutRollback.includes(name)));
    const others = `select event_object_table ${TRIGGERS} union all select table_name ${TABLES} and table_type <> 'BASE TABLE'`;
    const delicate = [...(await this.rows(others)).flat(), ...withoutRollback];
    await this.client.query('begin');
    for (const table of tables.filter(({ name }) => !delicate.includes(name))) {
      await this.client.query(`delete from ${table.shape[0]}`);
      await this.insert(table, table.rows);
    }
    await this.mend(tables.filter(({ name }) => delicate.includes(name)));
    requireAsWritten(tables, await this.read(tables), 'While the trigger is dropped');
    await this.client.query('commit');
  }

  /** Touches only the rows that differ. */
  private async mend(tables: Entry[]): Promise<void> {
    for (let pass = 0; pass < MOST_PASSES; pass += 1) {
      let isDone = true;
      for (const table of tables) {
        const now = (await this.read([table]))[0]?.rows ?? [];
        const surplus = new Set(rowsWithout(now, table.rows));
        const staying = now.filter((row) => !surplus.has(row));
        const missing = rowsWithout(table.rows, staying);
        for (const list of listsOf([...surplus].map((row) => mysql.escape(row))))
          await this.client.query(`delete from ${table.shape[0]} where ${textOfRow(table)} in (${list})`);
        await this.insert(table, missing);
        isDone &&= surplus.size + missing.length === 0;
      }
      if (isDone) return;
    }
  }

  private async insert(table: Heading, rows: string[]): Promise<void> {
    const columns = columnsOf(table);
    for (const list of listsOf(rows.map((row) => tupleOf(row, columns))))
      await this.client.query(`insert into ${table.shape[0]} (${columns.map(({ name }) => name)}) values ${list}`);
  }

  private async rows(sql: string): Promise<string[][]> {
    const [rows] = await this.client.query({ sql, rowsAsArray: true, typeCast: (field) => field.string('utf8') });
    return rows as string[][];
  }
}

export async function connectMysql({ address, credentials }: Target, aside = false): Promise<Connection> {
  const { host, port, socket: socketPath, database } = address;
  const tls = tlsOf(address, credentials);
  const verifyIdentity = credentials.sslmode === 'verify-full';
  const ssl = tls && { ca: tls.ca?.toString(), rejectUnauthorized: tls.rejectUnauthorized, verifyIdentity };
  const { user, password } = credentials;
  const place = { host, port, socketPath, database: aside ? undefined : database };
  const client = await mysql.createConnection({ ...place, user, password, ssl, connectTimeout: CONNECT_MS });
  // The next query reports a connection that is lost.
  client.on('error', () => {});
  await client.query(SETTINGS);
  // MySQL would give the counters as they were a day ago. MariaDB has no such setting, and needs none.
  await client.query('set information_schema_stats_expiry = 0').catch(() => {});
  // Only MariaDB can take back a row that is older than a check.
  await client.query('set check_constraint_checks = 0').catch(() => {});
  return new Mysql(client);
}
