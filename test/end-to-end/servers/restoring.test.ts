import fs from 'node:fs';
import path from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { parseUrl } from '../../../src/stores/servers/address.js';
import { Checkpoint } from '../../../src/stores/servers/checkpoint.js';
import { connected } from '../../../src/stores/servers/connect.js';
import { beside, group, mochaProject, mtbisect, reportOf, start } from '../../support/cli.js';
import { PASSWORD, startMariaDb, startPostgres, startRedis, type TestServer } from '../../support/servers.js';

let postgres: TestServer;
let mariadb: TestServer;
let redis: TestServer;
beforeAll(async () => {
  [postgres, mariadb, redis] = await Promise.all([startPostgres(), startMariaDb(), startRedis()]);
});
afterAll(() => Promise.all([postgres, mariadb, redis].map((server) => server?.stop())));

/** What `look` shows before the damage, after it, and after the restore. */
async function roundTrip(url: string, look: () => Promise<string>, damage: () => Promise<unknown>, keys?: string[]) {
  const checkpoint = await connected(parseUrl(url), Checkpoint.take);
  const before = await look();
  await damage();
  const damaged = await look();
  await connected(parseUrl(url), (connection) => checkpoint.restore(connection, keys));
  expect(damaged).not.toBe(before);
  expect(await look()).toBe(before);
  return checkpoint;
}

const LIBRARY = `create table shelves (id serial primary key, name text);
  create table books (id serial primary key, shelf_id int references shelves on delete cascade, title text);
  insert into shelves (name) values ('fiction'); insert into books (shelf_id, title) values (1, 'Old');`;
const CONTENTS = 'table shelves; select * from books order by id; select last_value from books_id_seq';

async function newLibrary(name: string) {
  await postgres.run('postgres', `create database ${name}`);
  await postgres.run(name, LIBRARY);
  return { env: { DATABASE_URL: postgres.url(name) }, contents: () => postgres.run(name, CONTENTS) };
}

describe('a checkpoint', () => {
  it('brings back every kind of value in PostgreSQL, and leaves a changed schema alone', async () => {
    await newLibrary('kinds_test');
    const run = (sql: string) => postgres.run('kinds_test', sql);
    await run(`create schema "o dd"; create table "o dd"."T ""x" (id int generated always as identity, t text, twice int
      generated always as (id * 2) stored, f float8, j jsonb, b bytea, a text[], at timestamptz);
      insert into "o dd"."T ""x" (t, f, j, b, a, at) values (E'a,"b)\\\\', 0.1 + 0.2::float8, '{"k": null}', '\\x00ff', '{"",NULL}', now()), ('', 'NaN', null, null, null, null);`);
    const look = () => run(`${CONTENTS}; select (r.*)::text from "o dd"."T ""x" r`);
    const damage = () =>
      run(
        `truncate shelves, "o dd"."T ""x" restart identity cascade; create table added (id int); insert into added values (1)`,
      );

    expect((await roundTrip(postgres.url('kinds_test'), look, damage)).reshaped).toEqual(['added']);
    expect(await run('table added')).toBe('1');
  });

  it('does without the rights of a superuser', async () => {
    const { contents } = await newLibrary('plain_test');
    await postgres.run(
      'plain_test',
      `create role plain login password '${PASSWORD}'; grant all on all tables in schema public to plain; grant all on all sequences in schema public to plain`,
    );
    const damage = () =>
      postgres.run(
        'plain_test',
        "delete from shelves; insert into shelves values (7, 'x'); insert into books (shelf_id) values (7)",
      );

    await roundTrip(postgres.url('plain_test').replace('app:', 'plain:'), contents, damage);
  });

  it('brings back every kind of value in MariaDB, and its counters', async () => {
    await mariadb.run('mysql', 'create database kinds_test');
    const run = (sql: string) => mariadb.run('kinds_test', sql);
    await run(`create table \`a b\` (id int auto_increment primary key, t text charset latin1, f float, d decimal(9,4), b blob, bits bit(3),
      j json, e enum('x', 'y'), at timestamp(3) null, twice int as (f * 2) virtual); create table child (id int, foreign key (id) references \`a b\` (id) on delete cascade);
      insert into \`a b\` (t, f, d, b, bits, j, e, at) values (_latin1 x'e92c', 1.2345678, 1.5, x'00ff', b'101', '{"k": 1}', 'y', now(3)), ('', null, null, '', null, null, null, null); insert into child values (1);`);
    const look = () =>
      run(
        'select id, hex(t), f + 0e0, d, hex(b), hex(bits), j, e, at from `a b`; select * from child; show create table `a b`',
      );

    await roundTrip(mariadb.url('kinds_test'), look, () =>
      run("delete from `a b`; insert into `a b` (t) values ('new')"),
    );
  });

  it('brings back only the given keys of Redis, with their expiry', async () => {
    await redis.run('1', 'rpush list a b\nset soon 1 exat 4000000000');
    const look = () => redis.run('1', 'lrange list 0 -1\nexpiretime soon\nexists added');

    await roundTrip(redis.url('1'), look, () => redis.run('1', 'lpop list\nset soon 2\nset added 1\nset other 1'), [
      'list',
      'soon',
      'added',
    ]);
    expect(await redis.run('1', 'get other')).toBe('1');
  });
});

const library = (polluter = 'await db.query("insert into books (title) values (\'New\')");') =>
  mochaProject({
    'test/library.test.js': group(
      'library',
      {
        polluter,
        victim: "if ((await db.query('select * from books')).rowCount !== 1) throw new Error('wrong books');",
      },
      "const db = new (require('pg').Pool)({ connectionString: process.env.DATABASE_URL }); after(() => db.end());",
    ),
  });

function allFilesIn(folder: string) {
  const files = fs.readdirSync(folder, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  return files.map((file) => fs.readFileSync(path.join(file.parentPath, file.name), 'utf8')).join('\n');
}

describe('a row that a test leaves', () => {
  it('is named and proven, the database is left as found, and the password is written nowhere', async () => {
    const { env, contents } = await newLibrary('found_test');
    const [root, before] = [library(), await contents()];
    const { finding, stdout, stderr } = await reportOf(root, [], { env });

    expect(finding.leaks).toMatchObject([
      {
        state: 'table books in PostgreSQL found_test',
        proven: true,
        writtenAt: { line: 2 },
        hint: expect.stringContaining('leaves 1 row in `books`'),
      },
    ]);
    expect(finding.notes).toEqual([expect.stringContaining('clean it before each use')]);
    expect(await contents()).toBe(before);
    expect(stdout + stderr + allFilesIn(beside(root, 'cache'))).not.toContain(PASSWORD);
  });

  it('is not deleted from a database of another name, and is then taken for what an earlier run may have left', async () => {
    const { env, contents } = await newLibrary('library');
    const root = library();
    const refused = await reportOf(root, [], { env });
    const left = await contents();
    const url = /--restore (\S+?)\.$/.exec(refused.report.notes.join())?.[1] ?? '';
    const spoilt = await reportOf(root, ['--restore', url], { env });

    expect(left.match(/New/g)).toHaveLength(1);
    expect([refused.stories, spoilt.stories]).toEqual([['victim: inconclusive'], ['victim: inconclusive']]);
    expect(refused.finding.notes).toEqual([
      expect.stringContaining('"library › polluter" commits to `books` (test/library.test.js:2)'),
    ]);
    expect(spoilt.finding.notes.join()).toMatch(/an earlier run may have spoilt.*polluter/);
    expect(await contents()).toBe(left);
  });
});

describe('trouble with a server', () => {
  it('refuses a database that is too large, and one whose tables may not be read', async () => {
    await redis.run('2', `eval "for n = 0, 100000 do redis.call('set', n, 1) end" 0`);
    await newLibrary('closed_test');
    await postgres.run('closed_test', `create role guest login password '${PASSWORD}'`);
    const urls = [redis.url('2'), postgres.url('closed_test').replace('app:', 'guest:')];
    const [large, closed] = await Promise.all(urls.map((url) => mtbisect(library(), ['--restore', url])));

    expect(large).toMatchObject({
      exitCode: 2,
      stderr: expect.stringContaining('100001 keys, and the limit is 100000'),
    });
    expect(closed).toMatchObject({ exitCode: 2, stderr: expect.stringContaining('permission denied for') });
  });

  it('keeps the copy when the connection is lost, and says how to put it back', async () => {
    const own = await startRedis();
    const run = start(library('await new Promise((done) => setTimeout(done, 500));'), ['--restore', own.url('0')], {
      env: { DATABASE_URL: (await newLibrary('other_test')).env.DATABASE_URL },
    });
    await new Promise<void>((done) =>
      run.stderr?.on('data', (text) => String(text).includes('use PostgreSQL') && done()),
    );
    await own.stop();
    const { stdout, stderr } = await run;

    expect(`${stdout}${stderr}`).toMatch(/connection to Redis 0 was lost.*mtbisect restore redis:\/\/localhost/s);
  });
});

describe('a run that is ended', () => {
  const wiping = () => library("await db.query('delete from shelves');");
  /** Resolves when the tests have first reached the database. */
  const reaching = (run: ReturnType<typeof start>) =>
    new Promise<void>((resolve) =>
      run.stderr?.on('data', (text) => String(text).includes('The tests use') && resolve()),
    );
  /** Seeded, and spread over the first probes and the restores between them. */
  const moments = (seed: number, count: number) =>
    Array.from({ length: count }, (_, at) => ((seed + at) * 7919) % 1300);
  const wait = (ms: number) => new Promise((resolve) => setTimeout(resolve, ms));

  it('by Ctrl-C at any moment leaves the database as found', async () => {
    const { env, contents } = await newLibrary('interrupted_test');
    const [root, before] = [wiping(), await contents()];
    for (const ms of moments(1, 3)) {
      const run = start(root, ['--fresh'], { env });
      await reaching(run).then(() => wait(ms));
      run.kill('SIGINT');
      await run;
      expect(await contents(), `after ${ms} ms`).toBe(before);
    }
  });

  it('by kill -9 at any moment leaves a way back to every row, which the next run offers', async () => {
    const { env, contents } = await newLibrary('killed_test');
    const [root, before] = [wiping(), await contents()];
    const kill = async (when: () => Promise<unknown>) => {
      const run = start(root, ['--fresh'], { env });
      await reaching(run).then(when);
      run.kill('SIGKILL');
      const { stderr } = await run;
      // The watchdog ends the tests, and the server lets go of the lock, just after.
      while (
        (await postgres.run(
          'postgres',
          "select count(*) from pg_stat_activity where backend_type = 'client backend'",
        )) !== '1'
      )
        await wait(20);
      await wait(300);
      return String(stderr);
    };
    for (const ms of moments(4, 4)) {
      await kill(() => wait(ms));
      expect(await mtbisect(root, ['restore', env.DATABASE_URL])).toMatchObject({ exitCode: 0 });
      expect(await contents(), `after ${ms} ms`).toBe(before);
    }

    await kill(() => wait(0));
    await postgres.run('killed_test', 'delete from shelves');
    expect(await kill(() => wait(100))).toContain(
      `mtbisect restore postgres://app@localhost:${postgres.port}/killed_test`,
    );
    await mtbisect(root, ['restore', env.DATABASE_URL]);
    expect(await contents()).toBe(before);
  });

  it('keeps a second run off the database while it lasts', async () => {
    const { env, contents } = await newLibrary('shared_test');
    const before = await contents();
    const first = start(
      library("await db.query('select 1'); await new Promise((done) => setTimeout(done, 60000));"),
      ['--', '--timeout', '0'],
      { env },
    );
    await reaching(first);
    const second = await mtbisect(wiping(), [], { env });
    const meanwhile = await contents();
    first.kill('SIGINT');
    await first;

    expect(second).toMatchObject({
      exitCode: 2,
      stderr: expect.stringContaining('Another run of mtbisect is using PostgreSQL shared_test'),
    });
    expect(meanwhile).toBe(before);
  });
});

it('finds a file that a test leaves in the home folder, and keeps the others', async () => {
  const file = "require('path').join(require('os').homedir(), '.shop/prefs')";
  const root = mochaProject({
    'test/shop.test.js': group('shop', {
      polluter: `require('fs').writeFileSync(${file}, 'dark');`,
      victim: `require('fs').readFileSync(${file} + '.default'); if (require('fs').existsSync(${file})) throw new Error('dark');`,
    }),
    '../home/.shop/prefs.default': 'light',
  });
  const { finding } = await reportOf(root, ['--no-explain'], { env: { HOME: beside(root, 'home') } });

  expect(finding).toMatchObject({ verdict: 'polluted', leaks: [{ state: 'the file ~/.shop/prefs', proven: true }] });
  expect(fs.readdirSync(beside(root, 'home/.shop'))).toEqual(['prefs', 'prefs.default']);
});
