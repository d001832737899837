import { expect, it } from 'vitest';
import type { Execution } from '../../../src/model/run.js';
import { ServerUses } from '../../../src/probe/server-uses.js';
import { isLocal, isNamedAsTest, parseUrl, urlOf } from '../../../src/stores/servers/address.js';
import { effectOfRedis } from '../../../src/stores/servers/redis-effects.js';
import { effectsOfSql } from '../../../src/stores/servers/statements.js';

it.each([
  ['INSERT INTO "public"."Books" ("title") VALUES ($1) RETURNING "id"', [], ['books']],
  ["select * from books b join `shelves` s on 1 where title = 'delete from x' for update", ['books', 'shelves'], []],
  [
    'with gone as (delete from loans returning *) insert into log select * from gone',
    ['loans', 'gone'],
    ['loans', 'log'],
  ],
  ['insert into a values (1) on conflict do update set n = 2', [], ['a']],
  ['/* why */ TRUNCATE TABLE "a", "b" RESTART IDENTITY', [], ['a', 'b']],
  ['DROP TABLE IF EXISTS "a", b CASCADE', [], ['a', 'b']],
  ['refresh materialized view concurrently shop.totals', [], ['totals']],
  ['select extract(year from now()) from pg_class', [], []],
])('finds the tables of %s', (sql, reads, writes) => {
  expect(effectsOfSql(sql)).toMatchObject([{ does: 'use', reads, writes }]);
});

it.each([
  ['MSET a 1 b 2', ['a', 'b']],
  ['EVAL script 1 a b', ['a']],
  ['HSET a b c', ['a']],
  ['GET a', []],
  ['PUBLISH a b', []],
])('guesses the keys that %s writes, with no server to ask', (command, writes) => {
  expect(effectOfRedis(command.split(' ')).writes).toEqual(writes);
});

it.each([
  ['insert into a values (1)', 'commit'],
  ['begin; insert into a values (1); rollback', 'write'],
  ['begin; savepoint s; insert into a values (1); release savepoint s; commit', 'commit'],
  ['begin; savepoint s; insert into a values (1); rollback to savepoint s; commit', 'write'],
  ['set autocommit = 0; insert into a values (1)', 'write'],
])('takes `%s` for a %s', (statements, access) => {
  const uses = new ServerUses();
  const execution: Execution = { test: { file: 'a', name: ['a'] }, lane: '', at: 0, status: 'passed' };
  uses.start(execution);
  for (const sql of statements.split('; '))
    uses.take('', { address: { kind: 'mysql', database: 'x' }, connection: '1', sql });
  uses.finish();

  expect(execution.uses).toMatchObject([{ entry: 'a', access }]);
});

it("keeps a test's own write beside that of a hook before it", () => {
  const uses = new ServerUses();
  const execution: Execution = { test: { file: 'a', name: ['a'] }, lane: '', at: 0, status: 'passed' };
  const query = {
    address: { kind: 'mysql', database: 'x' },
    connection: '1',
    sql: 'insert into a values (1)',
  } as const;
  uses.take('', { ...query, site: { file: 'a', line: 1 } });
  uses.start(execution);
  uses.take('', { ...query, site: { file: 'a', line: 2 } });
  uses.finish();

  expect(execution.uses).toMatchObject([{ inHook: true }, { inHook: undefined, site: { line: 2 } }]);
});

it('tells test databases on this machine from others', () => {
  const names = [
    'shop_test',
    'test_shop',
    'shopTest',
    'shop_test-3',
    'test',
    'latest',
    'contest',
    'shop',
    'testimonials',
  ];
  const hosts = ['localhost', '127.0.0.2', '::1', 'db.internal', '127.0.0.1.example.com'];

  expect(names.filter(isNamedAsTest)).toEqual(names.slice(0, 5));
  expect(hosts.filter((host) => isLocal({ kind: 'redis', host, database: '0' }))).toEqual(hosts.slice(0, 3));
});

it.each([
  ['postgresql://ann:pw@127.0.0.1/a%20b', 'postgres://localhost:5432/a%20b'],
  ['postgres://ann@/shop?host=/run/pg', 'postgres://localhost/shop?socket=/run/pg/.s.PGSQL.5432'],
  ['redis://[::1]', 'redis://localhost:6379/0'],
])('names %s without credentials, in a form that it reads again', (given, url) => {
  expect([urlOf(parseUrl(given).address), urlOf(parseUrl(url).address)]).toEqual([url, url]);
});
