import fs from 'node:fs';
import path from 'node:path';
import { afterAll, afterEach, beforeAll, describe, expect, it, vi } from 'vitest';
import { parseUrl, urlOf } from '../../../src/stores/servers/address.js';
import { Checkpoint } from '../../../src/stores/servers/checkpoint.js';
import { connected } from '../../../src/stores/servers/connect.js';
import { Database } from '../../../src/stores/servers/database.js';
import { Locks } from '../../../src/stores/servers/locks.js';
import { OtherClients } from '../../../src/stores/servers/other-clients.js';
import { beside, group, mochaProject, mtbisect, reportOf, start } from '../../support/cli.js';
import { createProject, temporaryFolder, writeFiles } from '../../support/project.js';
import { DEBIAN_PYTEST, NO_PLUGINS } from '../../support/python.js';
import { PASSWORD, startMariaDb, startPostgres, startRedis, type TestServer, USER } from '../../support/servers.js';
import { SCHEMAS } from './checkpoints/schemas.js';

let postgres: TestServer;
let mariadb: TestServer;
let redis: TestServer;
beforeAll(async () => {
  [postgres, mariadb, redis] = await Promise.all([startPostgres(), startMariaDb(), startRedis()]);
});
afterEach(() => void vi.unstubAllEnvs());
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

  it('gets past a cycle of foreign keys and a trigger as the mere owner of the tables', async () => {
    await postgres.run(
      'postgres',
      `create role keeper login password '${PASSWORD}'; create database cycle_test owner keeper`,
    );
    const run = (sql: string) => postgres.run('cycle_test', `set role keeper; ${sql}`);
    await run(`create table teams (id int primary key, lead int, edits int default 0);
      create table users (id int primary key, team int not null references teams on delete restrict);
      alter table teams add foreign key (lead) references users;
      insert into teams values (1); insert into users values (1, 1); update teams set lead = 1;
      create function edit() returns trigger language plpgsql as 'begin new.edits = new.edits + 1; return new; end';
      create trigger edit before insert or update on teams for each row execute function edit()`);
    const look = () => run("table teams; table users; select tgenabled from pg_trigger where tgname = 'edit'");

    await roundTrip(postgres.url('cycle_test').replace('app:', 'keeper:'), look, () => run('update teams set id = 1'));
  });

  it('does not set off the triggers of MariaDB for rows that have not changed', async () => {
    await mariadb.run('mysql', 'create database triggers_test');
    const run = (sql: string) => mariadb.run('triggers_test', sql);
    await run(`create table books (n int); create table audit (n int); insert into books values (1), (1);
      create trigger bump before insert on books for each row set new.n = new.n + 1;
      create trigger log after delete on books for each row insert into audit values (old.n)`);
    const look = () => run('select * from books; select * from audit');

    await roundTrip(mariadb.url('triggers_test'), look, () => run('insert into books values (5)'));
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

/** As a run has it. Its copy goes to a folder of the test's. */
function open(url: string) {
  vi.stubEnv('XDG_CACHE_HOME', temporaryFolder());
  return Database.open(parseUrl(url), 'name');
}

it('keeps a row that another client writes just after the look for such clients', async () => {
  await newLibrary('late_test');
  const run = (sql: string) => postgres.run('late_test', sql);
  const database = await open(postgres.url('late_test'));
  const { sign } = OtherClients.prototype;
  const late = vi.spyOn(OtherClients.prototype, 'sign').mockImplementationOnce(async function (
    this: OtherClients,
    ...given
  ) {
    return sign.apply(this, given).finally(() => run("insert into books (title) values ('Late')"));
  });
  const nothing = new Set<string>();
  await database
    .finish({
      named: nothing,
      committed: nothing,
      mayWriteUnnamed: false,
      isIncomplete: false,
      ownConnections: () => 0,
    })
    .finally(() => late.mockRestore());

  expect(await run("select count(*) from books where title = 'Late'")).toBe('1');
  expect(database.notes).toMatchObject([{ code: 'server-given-up', refusal: { why: 'other-client' } }]);
});

describe('a schema that the tests change', () => {
  it('loses what they have added to it in PostgreSQL, along with the record of the migration', async () => {
    const { contents } = await newLibrary('grown_test');
    const run = (sql: string) => postgres.run('grown_test', sql);
    await run('create table migrations (name text)');
    const [database, before] = [await open(postgres.url('grown_test')), await contents()];
    const migrate = async () => {
      await run(`create schema "o dd"; create type mood as enum ('ok'); create index by_title on books (title);
        create table "o dd".loans (id serial, book int references books, m mood); create view titles as table books;
        create function stamp() returns trigger language plpgsql as 'begin return new; end';
        create trigger stamp before insert on books for each row execute function stamp();
        insert into books (title) values ('New'); insert into migrations values ('loans')`);
      await database.beforeFirstTest();
    };
    await migrate();
    await database.restore();
    await migrate();
    await database.finish();

    expect([await contents(), await run('table migrations'), database.notes]).toEqual([before, '', []]);
  });

  it('loses what they have added to it in MariaDB', async () => {
    await mariadb.run('mysql', 'create database grown_test; create table grown_test.books (id int primary key)');
    const database = await open(mariadb.url('grown_test'));
    await mariadb.run(
      'grown_test',
      'create table `a, b` (id int, foreign key (id) references books (id)); create view ids as select * from books',
    );
    await database.finish();

    expect(await mariadb.run('grown_test', 'show tables')).toBe('books');
  });

  it('gets the rows of a table back that is made anew, and takes back a constraint with its migration', async () => {
    const { contents } = await newLibrary('remade_test');
    const run = (sql: string) => postgres.run('remade_test', sql);
    await run('create table migrations (name text)');
    const [database, before] = [await open(postgres.url('remade_test')), await contents()];
    await run(`drop table books, shelves; ${LIBRARY} update books set title = 'New';
      alter table books add unique (title); insert into migrations values ('unique')`);
    await database.finish();

    expect([await contents(), await run('table migrations')]).toEqual([before, '']);
    expect(database.notes).toEqual([]);
  });

  it.each([
    ['a column', 'alter table books add isbn text'],
    ['a role', 'create role librarian'],
    ['a grant', 'grant select on books to public'],
  ])('keeps the whole of a migration with %s, which cannot be taken back', async (title, statement) => {
    const name = `${title.slice(2)}_test`;
    await newLibrary(name);
    const run = (sql: string) => postgres.run(name, sql);
    await run('create table migrations (name text)');
    const database = await open(postgres.url(name));
    await run(
      `create table loans (id int); insert into shelves values (2); ${statement}; insert into migrations values ('m')`,
    );
    await database.finish();

    expect(await run('table loans; select count(*) from shelves; table migrations')).toBe('2\nm');
    expect(database.notes).toMatchObject([{ code: 'schema-changed', moved: 'after the run' }]);
  });

  it('keeps the rows in a file that a migration at the start has cost', async () => {
    await newLibrary('altered_test');
    const database = await open(postgres.url('altered_test'));
    await postgres.run('altered_test', 'drop table books; create table books (isbn text)');
    await database.beforeFirstTest();
    await database.finish();
    const [note] = database.notes;

    expect(fs.readFileSync((note?.code === 'schema-changed' && note.file) || '', 'utf8')).toContain('Old');
  });
});

it('refreshes a materialized view, and names one that was out of date', async () => {
  await newLibrary('views_test');
  const run = (sql: string) => postgres.run('views_test', sql);
  await run(`create materialized view stale as table books; update books set title = 'Older';
    create materialized view fresh as select title from books; create materialized view unfilled as table books with no data`);
  const database = await open(postgres.url('views_test'));
  await run("update books set title = 'New'; refresh materialized view stale; refresh materialized view fresh");
  await database.finish();

  expect(await run('table fresh')).toBe('Older');
  expect(database.notes).toMatchObject([{ code: 'views-not-put-back', views: ['stale'] }]);
});

it("puts back the keys that the tests' scripts make up, and not those of another program's", async () => {
  await redis.run('4', 'set "job:é" old');
  const database = await open(redis.url('4'));
  const script = "redis.call('del', ARGV[1] .. 'é') redis.call('set', ARGV[1] .. 2, 1)";
  const words = ['eval', script, '1', 'queue', 'job:'].map((word) => Buffer.from(word).toString('latin1'));
  fs.appendFileSync(database.log, `${JSON.stringify(words)}\n`);
  await redis.run('4', `eval "${script}" 1 queue job:\neval "${script}" 1 queue other:`);
  await database.finish();

  expect(await redis.run('4', 'mget "job:é" job:2 other:2')).toBe('old\n\n1');
});

it.each(['postgres', 'mariadb'] as const)('restores a checkpoint of version 1 in %s', async (kind) => {
  const server = { postgres, mariadb }[kind];
  await server.run(kind === 'postgres' ? 'postgres' : 'mysql', 'create database older_test');
  const [run, url] = [(sql: string) => server.run('older_test', sql), server.url('older_test')];
  await run(SCHEMAS[kind]);
  const look = () => run('select * from books; select * from migrations');
  const [root, before] = [createProject({}), await look()];
  const header = JSON.stringify({ version: 1, url: urlOf(parseUrl(url).address), user: USER, takenAt: 'noon' });
  const entries = fs.readFileSync(path.join(import.meta.dirname, `checkpoints/${kind}.jsonl`), 'utf8');
  writeFiles(beside(root, 'cache'), { 'mtbisect/checkpoints/1.jsonl': `${header}\n${entries}` });
  await run("delete from books; insert into migrations values ('none')");

  expect(await mtbisect(root, ['restore', url])).toMatchObject({ exitCode: 0 });
  expect(await look()).toBe(before);
});

it('locks any number of databases with one connection', async () => {
  const [locks, others] = [new Locks(), new Locks()];
  for (const name of ['one', 'two', 'three']) await locks.take(parseUrl(postgres.url(name)));
  const held = await postgres.run(
    'postgres',
    "select count(*), count(distinct pid) from pg_locks where locktype = 'advisory'",
  );
  await expect(others.take(parseUrl(postgres.url('three')))).rejects.toThrow('Another run');
  await Promise.all([locks.close(), others.close()]);

  expect(held).toBe('3|1');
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

describe('a database that the tests switch away from', () => {
  it('is not reached when the leak search takes the switch back', async () => {
    const [{ contents }] = [await newLibrary('development'), await newLibrary('switched_test')];
    const before = await contents();
    const root = mochaProject({
      'db.js': `exports.state = { isTesting: false };
        exports.run = async (sql) => {
          const client = new (require('pg').Client)(process.env.SERVER + (exports.state.isTesting ? 'switched_test' : 'development'));
          await client.connect();
          await client.query(sql).finally(() => client.end());
        };`,
      'test/a.test.js': group(
        'a',
        {
          polluter: 'db.state.isTesting = hasRun = true;',
          victim: "if (hasRun) await db.run('delete from books'); if (db.state.isTesting) throw new Error('on');",
        },
        "const db = require('../db'); let hasRun = false;",
      ),
    });
    const { stories } = await reportOf(root, [], { env: { SERVER: postgres.url('') } });

    expect([stories, await contents()]).toEqual([['victim: polluted polluter'], before]);
  });

  it('is not dropped by Django, whose settings name it again if the set-up is undone', async () => {
    const { contents } = await newLibrary('shop');
    const before = await contents();
    const settings = {
      ENGINE: 'django.db.backends.postgresql',
      NAME: 'shop',
      USER,
      PASSWORD,
      HOST: '127.0.0.1',
      PORT: postgres.port,
    };
    const root = createProject({
      'pytest.ini': '[pytest]\nDJANGO_SETTINGS_MODULE = settings\n',
      'settings.py': `SECRET_KEY = 'x'\nDATABASES = {'default': ${JSON.stringify(settings)}}\n`,
      'test_shop.py': `from django.db import connection
def test_polluter(transactional_db):
    cursor = connection.cursor()
    cursor.execute('create table notes (id int) partition by list (id); create table rest partition of notes default')
    cursor.execute('delete from notes')
    cursor.execute('insert into notes values (1)')
def test_victim(transactional_db):
    cursor = connection.cursor()
    cursor.execute("select to_regclass('notes')")
    if cursor.fetchone()[0]:
        cursor.execute('table notes')
        assert not cursor.fetchall()
`,
    });
    const { finding } = await reportOf(root, [
      '--cmd',
      [...DEBIAN_PYTEST, ...NO_PLUGINS.filter((flag) => flag !== '-pno:django')].join(' '),
    ]);

    expect(finding.leaks).toMatchObject([
      { state: 'table rest in PostgreSQL test_shop', before: 'no table', proven: true, writtenAt: { line: 6 } },
    ]);
    expect(await contents()).toBe(before);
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

  it('by either signal leaves a way back to the rows of MariaDB, also in MyISAM, and to the keys of Redis', async () => {
    await mariadb.run(
      'mysql',
      `create database ended_test; use ended_test; create table books (id int auto_increment primary key);
      create table logs (id int) engine MyISAM; insert into books values (1); insert into logs values (1)`,
    );
    await redis.run('5', 'rpush list a b');
    const contents = async () => [
      await mariadb.run('ended_test', 'select * from books; select * from logs; show create table books'),
      await redis.run('5', 'lrange list 0 -1\nexists added'),
    ];
    const root = mochaProject({
      'test/a.test.js': group(
        'a',
        {
          polluter: `await Promise.all([db.query('truncate books'), db.query('delete from logs'), cache.lpop('list'), cache.set('added', 1)]);
            require('fs').writeFileSync(process.env.OUTSIDE + '/written', '');`,
          victim: "if (await cache.get('added')) throw new Error('added');",
        },
        `const db = require('mysql2/promise').createPool('${mariadb.url('ended_test')}');
        const cache = new (require('ioredis'))('${redis.url('5')}'); after(() => Promise.all([db.end(), cache.quit()]));`,
      ),
    });
    const before = await contents();
    for (const [at, ms] of moments(8, 2).entries()) {
      const run = start(root, ['--fresh']);
      while (!fs.existsSync(beside(root, 'written'))) await wait(10);
      await wait(ms);
      run.kill(at === 0 ? 'SIGINT' : 'SIGKILL');
      await run;
      while ((await redis.run('5', 'client list')).includes('\n')) await wait(20);
      while (
        (await mariadb.run('mysql', "select count(*) from information_schema.processlist where user = 'app'")) !== '1'
      )
        await wait(20);
      for (const url of at === 0 ? [] : [mariadb.url('ended_test'), redis.url('5')])
        expect(await mtbisect(root, ['restore', url])).toMatchObject({ exitCode: 0 });
      expect(await contents(), `after ${ms} ms`).toEqual(before);
      fs.rmSync(beside(root, 'written'));
    }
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
