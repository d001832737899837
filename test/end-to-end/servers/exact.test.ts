// Builds databases from each server's own lists, changes them, puts them back, and asks the server's own dump tool.
// RESTORE_SEED=7 draws others.
import seedrandom from 'seedrandom';
import { afterAll, beforeAll, expect, it, vi } from 'vitest';
import { parseUrl } from '../../../src/stores/servers/address.js';
import { Database } from '../../../src/stores/servers/database.js';
import { temporaryFolder } from '../../support/project.js';
import { type SqlServer, startMariaDb, startPostgres } from '../../support/servers.js';

const ROUNDS = [0, 1, 2];
const random = seedrandom.alea(process.env.RESTORE_SEED ?? 'exact');
const pick = <Item>(items: Item[]) => items[Math.floor(random() * items.length)] as Item;
const lines = (text: string) => text.split('\n').filter(Boolean);

/** Each type gets those of these that the server takes for it. */
const LITERALS = [
  ...['', '0', '1', '-7', 't', '101', '0.30000000000000004', '1.2345678', 'NaN', '-Infinity', '12345678901234567890.5'],
  ...['é,"(\\ ✓', ' N ', 'a', 'a,b', '{"k": [null, 1.50]}', '<a>b</a>', '$.k', '\\x00ff', 'simple', 'int4', 'pg_class'],
  ...['2026-02-03 04:05:06.789', '2026-02-03', '04:05:06', '0000-00-00', '1 year -2 days', 'infinity', '2026'],
  ...[
    '6ccd780c-baba-4026-9564-5b8c656024db',
    '10.0.0.1',
    '2001:db8::1',
    '08:00:2b:01:02:03',
    '16/B374D848',
    '10:20:12',
  ],
  ...['(1,2)', '((0,0),(1,1.5))', '{1,2,3}', '<(1,2),3>', '[1,5)', 'empty', '{}', '{NULL}', '{[1,5)}', 'app=r/app'],
];

/** For each catalogue, a statement that adds to it. `#` stands for a letter, so that there can be two sets. */
const POSTGRES_KINDS: Record<string, string> = {
  pg_namespace: 'create schema "s #"',
  pg_class:
    'create table t# (id serial, n int); create index on t# (n); create sequence q#; create view v# as select 1',
  pg_attrdef:
    'create table d# (n int default 4); insert into d# default values; create materialized view m# as select 2',
  pg_constraint: 'alter table base add constraint "c #" check (n > 0) not valid',
  pg_type:
    'create type r# as (a int); create domain o# int check (value > 0); create type g# as range (subtype = int2)',
  pg_enum: "create type e# as enum ('x', 'y')",
  pg_proc: "create procedure p#() language sql as 'select 1'; create aggregate a#(int) (sfunc = int4pl, stype = int)",
  pg_trigger:
    'create trigger t# before update on base for each row execute function suppress_redundant_updates_trigger()',
  pg_rewrite: 'create rule r# as on update to base do also notify x',
  pg_policy: 'create policy p# on base using (true)',
  pg_operator: 'create operator ===!% (leftarg = int, rightarg = pair#, function = same#)',
  pg_cast: 'create cast (pair# as point) with inout',
  pg_collation: 'create collation c# from "C"',
  pg_conversion: "create conversion c# for 'LATIN1' to 'UTF8' from iso8859_1_to_utf8",
  pg_language: 'create language l# handler plpgsql_call_handler',
  pg_transform: `create transform for pair# language sql (from sql with function prsd_lextype(internal))`,
  pg_am: 'create access method h# type table handler heap_tableam_handler',
  pg_opfamily: 'create operator family f# using btree',
  pg_opclass: 'create operator class k# for type int using hash as operator 1 =, function 1 hashint4(int)',
  pg_amop: 'create operator class j# for type int using btree as operator 1 <',
  pg_amproc: 'create operator class i# for type int using btree as function 1 btint4cmp(int, int)',
  pg_statistic_ext: 'create statistics s# on id, n from base',
  pg_event_trigger: `create function e#() returns event_trigger language plpgsql as 'begin end';
    create event trigger e# on sql_drop execute function e#()`,
  pg_ts_config: 'create text search configuration c# (copy = simple)',
  pg_ts_dict: 'create text search dictionary d# (template = simple)',
  pg_ts_parser: `create text search parser p# (start = prsd_start, gettoken = prsd_nexttoken, end = prsd_end,
    lextypes = prsd_lextype)`,
  pg_ts_template: 'create text search template t# (lexize = dsimple_lexize)',
  pg_extension: 'create extension if not exists citext',
  pg_foreign_data_wrapper: 'create foreign data wrapper w#',
  pg_foreign_server: `create foreign data wrapper x#; create server s# foreign data wrapper x#;
    create foreign table f# (n int) server s#`,
  pg_user_mapping: `create foreign data wrapper y#; create server u# foreign data wrapper y#;
    create user mapping for public server u#`,
  pg_default_acl: 'create schema acl#; alter default privileges in schema acl# grant select on tables to public',
  pg_publication: 'create publication p#',
  pg_publication_rel: 'create publication r# for table base',
  pg_publication_namespace: 'create schema pub#; create publication n# for tables in schema pub#',
  pg_largeobject_metadata: "select lo_from_bytea(0, '#')",
};
const PAIR =
  "create type pair# as (a int); create function same#(int, pair#) returns bool language sql as 'select true'";
const POSTGRES_VALUES = `create function pg_temp.takes(type text, value text) returns bool language plpgsql as
    $$ begin execute format('select %L::%s', value, type); return true; exception when others then return false; end $$;
  select json_build_array(format_type(oid, -1), array(select quote_literal(value)
    from unnest(array[${LITERALS.map((text) => `$$${text} $$`)}]) given(padded), left(padded, -1) value
    where pg_temp.takes(format_type(t.oid, -1), value)))
  from pg_type t where typnamespace = 'pg_catalog'::regnamespace and typtype in ('b', 'r', 'm') and typcategory <> 'Z'
  and not exists (select from pg_type where oid = t.typelem and typtype in ('c', 'p'))`;

const MARIADB_KINDS = [
  'create table t# (id int auto_increment primary key, n int references base (id)); insert into t# values ()',
  'create view v# as select * from base',
  'create sequence q# nocache',
  'create trigger t# before update on base for each row set new.n = new.n',
  'create procedure p#() select 1',
  'create function f#() returns int return 1',
  "create event e# on schedule at '2037-01-01' disable do select 1",
];
/** The manual names these without what they need. */
const MARIADB_LENGTHS: Record<string, string> = {
  VARCHAR: '(40)',
  VARBINARY: '(40)',
  ENUM: "('a', '1')",
  SET: "('a', 'b')",
};

let postgres: SqlServer;
let mariadb: SqlServer;
beforeAll(async () => {
  [postgres, mariadb] = await Promise.all([startPostgres(), startMariaDb()]);
});
afterAll(() => Promise.all([postgres, mariadb].map((server) => server?.stop())));

type Column = [type: string, values: string[]];

/** Tables of a few columns each, so that every type is in one. */
function tablesOf(columns: Column[], suffixes: string[]) {
  const shuffled = columns.map((column) => ({ column, rank: random() })).sort((one, other) => one.rank - other.rank);
  return Array.from({ length: Math.ceil(columns.length / 6) }, (_, at) => {
    const [name, own] = [`data${at}`, shuffled.slice(6 * at, 6 * at + 6).map(({ column }) => column)];
    const row = () => `insert into ${name} values (${own.map(([, values]) => pick(['null', ...values]))})`;
    const create = `create table ${name} (${own.map(([type], n) => `c${n} ${type} null`)}) ${pick(suffixes)}`;
    const changes = [row(), `delete from ${name}`, `update ${name} set c0 = null`, `delete from ${name}; ${row()}`];
    return { make: [create, ...Array.from({ length: 8 }, row)].join(';\n'), change: pick(changes) };
  });
}

const someOf = (statements: string[], letter: string) =>
  statements.filter(() => random() < 0.7).map((statement) => statement.replaceAll('#', letter));

async function expectExactReturn(server: SqlServer, name: string, changes: string[], tidy = (dump: string) => dump) {
  vi.stubEnv('XDG_CACHE_HOME', temporaryFolder());
  const before = tidy(await server.dump(name));
  const database = await Database.open(parseUrl(server.url(name)), 'name');
  await server.run(name, changes.join(';\n'));
  expect(tidy(await server.dump(name))).not.toBe(before);
  await database.finish();
  vi.unstubAllEnvs();
  expect(database.notes).toEqual([]);
  expect(tidy(await server.dump(name))).toBe(before);
}

it('has a statement for each kind of object that PostgreSQL lists', async () => {
  const catalogues = await postgres.run(
    'postgres',
    `select relname from pg_class c join pg_attribute on attrelid = c.oid and attname = 'oid'
      where relnamespace = 'pg_catalog'::regnamespace and relkind = 'r' and not relisshared`,
  );
  expect(lines(catalogues).sort()).toEqual(Object.keys(POSTGRES_KINDS).sort());
});

it.each(ROUNDS)('PostgreSQL dumps the same after a restore, round %i', async (round) => {
  const name = `round${round}_test`;
  await postgres.run('postgres', `create database ${name}`);
  const all = lines(await postgres.run(name, POSTGRES_VALUES)).map((line) => JSON.parse(line) as Column);
  expect(all.filter(([, values]) => values.length > 0).length).toBeGreaterThan(0.95 * all.length);
  const tables = tablesOf(all, ['']);
  const objects = (letter: string) => [PAIR.replaceAll('#', letter), ...someOf(Object.values(POSTGRES_KINDS), letter)];
  const base =
    "create table base (id serial primary key, n int); insert into base (n) values (-1); select lo_from_bytea(7, 'old')";
  await postgres.run(name, [base, ...tables.map(({ make }) => make), ...objects('a')].join(';\n'));

  await expectExactReturn(postgres, name, [
    ...tables.map(({ change }) => change),
    `delete from base; insert into base (n) values (2); select ${pick(['lo_unlink(7)', "lo_put(7, 1, 'longer')"])}`,
    ...objects('b'),
  ]);
});

/** The types that its manual and its plugins name, each with the values that it takes. */
async function mariadbColumns(): Promise<Column[]> {
  const names = await mariadb.run(
    'mysql',
    `select name from help_topic where help_category_id in (select help_category_id from help_category where name = 'Data Types')
      union select upper(plugin_name) from information_schema.plugins where plugin_type = 'DATA TYPE'`,
  );
  const types = [...new Set(lines(names).map((name) => name.replace(/ Data Type$/i, '')))].flatMap((name) =>
    /^[A-Z\d ]+$/.test(name) && !/AUTO_INC|SERIAL/.test(name) ? name + (MARIADB_LENGTHS[name] ?? '') : [],
  );
  const values = [...LITERALS.map((text) => `'${text.replaceAll('\\', '\\\\')}'`), "x'00ff'", 'point(1, 2.5)'];
  const found = await mariadb.run(
    'mysql',
    `delimiter //
    create or replace procedure takes(type text, value text, place text) begin
      declare exit handler for sqlexception, sqlwarning begin end;
      if value = '' then execute immediate concat('create or replace temporary table trial (c ', type, ') engine MyISAM charset utf8mb4');
      else execute immediate concat('insert into trial values (', value, ')'); select place; end if;
    end//
    delimiter ;
    ${[...types, 'GEOMETRY', 'TEXT CHARSET utf16', 'DATETIME(3)']
      .flatMap((type) => [
        'drop temporary table if exists trial',
        ...['', ...values].map(
          (value, at) => `call takes("${type}", x'${Buffer.from(value).toString('hex')}', "${type}|${at - 1}")`,
        ),
      ])
      .join(';\n')}`,
  );
  const columns = new Map<string, string[]>();
  for (const [type = '', at] of lines(found).map((line) => line.split('|')))
    columns.set(type, [...(columns.get(type) ?? []), values[Number(at)] ?? '']);
  return [...columns];
}

it('MariaDB dumps the same after a restore, on each engine', async () => {
  const columns = await mariadbColumns();
  expect(columns.map(([type]) => type)).toEqual(expect.arrayContaining(['UUID', 'INET6', 'BIT', 'FLOAT', 'GEOMETRY']));
  for (const round of ROUNDS) {
    const name = `round${round}_test`;
    await mariadb.run('mysql', `create database ${name} charset utf8mb4`);
    const tables = tablesOf(columns, ['engine InnoDB', 'engine MyISAM', 'engine Aria', 'with system versioning']);
    const base =
      'create table base (id int auto_increment primary key, n int); insert into base (n) values (1); create sequence q';
    await mariadb.run(name, [base, ...tables.map(({ make }) => make), ...someOf(MARIADB_KINDS, 'a')].join(';\n'));
    const changes = [...tables.map(({ change }) => change), 'insert into base (n) values (nextval(q))'];
    // A table without a key has no order of its own.
    const sorted = (dump: string) => lines(dump).sort().join('\n');
    await expectExactReturn(mariadb, name, [...changes, ...someOf(MARIADB_KINDS, 'b')], sorted);
  }
});
