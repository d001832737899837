import fs from 'node:fs';
import path from 'node:path';
import { execa } from 'execa';
import pg from 'pg';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { parseUrl } from '../../../src/stores/servers/address.js';
import { Checkpoint } from '../../../src/stores/servers/checkpoint.js';
import { connected } from '../../../src/stores/servers/connect.js';
import { Locks } from '../../../src/stores/servers/locks.js';
import { group, mochaProject, reportOf } from '../../support/cli.js';
import { temporaryFolder } from '../../support/project.js';
import { PASSWORD, type SqlServer, startPgBouncer, startPostgres } from '../../support/servers.js';

let postgres: SqlServer;
let certificate: string;

async function makeCertificate(folder: string) {
  const files = ['-keyout', 'key', '-out', 'cert', '-subj', '/CN=localhost', '-addext', 'subjectAltName=DNS:localhost'];
  const key = ['-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:prime256v1', '-nodes'];
  await execa('openssl', ['req', '-x509', ...key, ...files], { cwd: folder });
  const [cert = '', secret = ''] = ['cert', 'key'].map((name) => fs.readFileSync(path.join(folder, name), 'utf8'));
  return { cert, key: secret };
}

beforeAll(async () => {
  const folder = fs.mkdtempSync('/tmp/mtb-tls-');
  const pair = await makeCertificate(folder);
  fs.rmSync(folder, { recursive: true });
  certificate = pair.cert;
  postgres = await startPostgres(pair);
});
afterAll(() => postgres?.stop());

const POOL =
  "const db = new (require('pg').Pool)({ connectionString: process.env.DATABASE_URL }); after(() => db.end());";
const ADD = "await db.query('insert into books default values');";
const IS_EMPTY = "if ((await db.query('select * from books')).rowCount) throw new Error('books');";
const library = (tests = {}, head = POOL) =>
  mochaProject({ 'test/a.js': group('a', { polluter: ADD, victim: IS_EMPTY, ...tests }, head) });

async function newDatabase(name: string, more = '') {
  await postgres.run('postgres', `create database ${name}`);
  await postgres.run(name, `create table books (id serial); create table visits (id serial); ${more}`);
  const count = (table: string) => postgres.run(name, `select count(*) from ${table}`);
  return { env: { DATABASE_URL: postgres.url(name) }, count };
}

it('takes sslmode and sslrootcert as psql does', async () => {
  const [folder, other] = [temporaryFolder(), temporaryFolder()];
  fs.writeFileSync(path.join(folder, 'cert'), certificate);
  await makeCertificate(other);
  const outcomes: Record<string, [ours: boolean, theirs: boolean]> = {};
  for (const host of ['localhost', '127.0.0.1'])
    for (const mode of ['disable', 'allow', 'prefer', 'require', 'verify-ca', 'verify-full'])
      for (const root of [`${folder}/cert`, `${other}/cert`, `${other}/none`]) {
        const url = `${postgres.url('postgres').replace('127.0.0.1', host)}?sslmode=${mode}&sslrootcert=${root}`;
        const ours = await connected(parseUrl(url), async () => true).catch(() => false);
        outcomes[url] = [ours, !(await execa('psql', [url, '-c', ''], { reject: false })).failed];
      }

  expect(Object.entries(outcomes).filter(([, [ours, theirs]]) => ours !== theirs)).toEqual([]);
  expect(Object.values(outcomes).filter(([ours]) => !ours)).toHaveLength(11);
});

it('leaves no setting and no lock on the sessions of PgBouncer', async () => {
  const { count } = await newDatabase('pooled_test');
  const pooler = await startPgBouncer(postgres);
  onTestFinished(() => pooler.stop());
  const look = () => pooler.run('pooled_test', 'show all');
  const [target, before, locks] = [parseUrl(pooler.url('pooled_test')), await look(), new Locks()];
  await locks.take(target);
  await expect(new Locks().take(target)).rejects.toThrow('Another run');
  const checkpoint = await connected(target, Checkpoint.take);
  await pooler.run('pooled_test', 'insert into books default values');
  await connected(target, (connection) => checkpoint.restore(connection));
  await locks.close();

  expect([await look(), await count('books'), await count("pg_locks where locktype = 'advisory'")]).toEqual([
    before,
    '0',
    '0',
  ]);
});

it('names the cache folder when no checkpoint can be saved', async () => {
  const { env } = await newDatabase('unsaved_test');
  const root = library();
  const { report } = await reportOf(root, ['--no-explain'], {
    env: { ...env, XDG_CACHE_HOME: `${root}/package.json` },
  });

  expect(report.notes).toEqual([expect.stringMatching(/could not be saved.*XDG_CACHE_HOME/)]);
});

it('proves a leak on a server that each run starts and stops', async () => {
  const head = `let server, cache;
    before(async () => {
      const socket = require('fs').mkdtempSync(require('os').tmpdir() + '/own-') + '/socket';
      server = require('child_process').spawn('redis-server', ['--port', '0', '--unixsocket', socket, '--save', '']);
      while (!require('fs').existsSync(socket)) await new Promise((done) => setTimeout(done, 10));
      cache = new (require('ioredis'))(socket);
    });
    after(() => { cache.disconnect(); server.kill(); });`;
  const tests = {
    polluter: "await cache.set('sale', 1);",
    victim: "if (await cache.get('sale')) throw new Error('on');",
  };
  const { report, finding } = await reportOf(library(tests, head), []);

  expect(finding).toMatchObject({ notes: [], leaks: [{ state: 'key sale in Redis 0', proven: true }] });
  expect(report.notes).toEqual([]);
});

describe('a database with other clients', () => {
  async function connect(name: string) {
    const client = new pg.Client(postgres.url(name));
    await client.connect();
    onTestFinished(() => client.end());
    return client;
  }

  it('is not put back while one of them writes to the same table', async () => {
    const { env, count } = await newDatabase('busy_test');
    const client = await connect('busy_test');
    const writes: Promise<unknown>[] = [];
    const timer = setInterval(() => writes.push(client.query('insert into books values (-1)')), 700);
    const victim = IS_EMPTY.replace('from books', 'from books where id > 0');
    const { report } = await reportOf(library({ victim }), ['--no-explain'], { env }).finally(() =>
      clearInterval(timer),
    );
    await Promise.all(writes);

    expect(await count('books where id < 0')).toBe(String(writes.length));
    expect(report.notes).toContainEqual(expect.stringMatching(/busy_test was not put back.*another program/));
  });

  it('is put back if they are idle, or are processes of the tests', async () => {
    const { env, count } = await newDatabase('child_test');
    await (await connect('child_test')).query('select 1');
    const polluter = `require('child_process').execFileSync('psql', [process.env.DATABASE_URL, '-c', 'insert into books default values']);`;
    const root = library({ polluter: `await db.query('select 1'); ${polluter}` });

    expect((await reportOf(root, ['--no-explain'], { env })).stories).toEqual(['victim: polluted polluter']);
    expect(await count('books')).toBe('0');
  });
});

it("works with an application's grants, and says that a counter stays advanced", async () => {
  const { env, count } = await newDatabase(
    'granted_test',
    `create role web login password '${PASSWORD}'; grant select, insert, update, delete on books to web;
    grant usage, select on all sequences in schema public to web`,
  );
  const { stories, report } = await reportOf(library(), ['--no-explain'], {
    env: { DATABASE_URL: env.DATABASE_URL.replace('app:', 'web:') },
  });

  expect([stories, await count('books')]).toEqual([['victim: polluted polluter'], '0']);
  expect(report.notes).toEqual([expect.stringContaining('may not set `books_id_seq`')]);
});

it("changes nothing where a table cannot come back, gives the server's reason, and does not resume", async () => {
  const { env, count } = await newDatabase(
    'append_test',
    `create role clerk login password '${PASSWORD}'; grant all on all sequences in schema public to clerk;
    grant all on visits to clerk; grant select, insert on books to clerk`,
  );
  const root = library({
    polluter: `${ADD} await db.query('insert into visits default values'); global.isSet = true;`,
    victim: "if (global.isSet) throw new Error('set');",
  });
  const options = { env: { DATABASE_URL: env.DATABASE_URL.replace('app:', 'clerk:') } };
  const { stories, report } = await reportOf(root, ['--no-explain'], options);

  expect([stories, await count('visits')]).toEqual([['victim: polluted polluter'], await count('books')]);
  expect(report.notes).toEqual([expect.stringContaining('permission denied for table books')]);
  expect((await reportOf(root, ['--no-explain', '--budget', '1ms'], options)).stderr).not.toContain('Resuming');
});

it('keeps a probe from the database that an earlier test switches away from', async () => {
  const [{ count }] = [
    await newDatabase('development', 'insert into visits default values'),
    await newDatabase('other'),
  ];
  const head = `let name = 'development';
    const run = async (sql) => {
      const client = new (require('pg').Client)('${postgres.url('')}' + name);
      await client.connect();
      await client.query(sql).finally(() => client.end());
    };`;
  const root = library(
    { polluter: "name = 'other';", victim: "await run('truncate visits'); throw new Error(name);" },
    head,
  );
  const { report, finding } = await reportOf(root, ['--no-explain']);

  expect(await count('visits')).toBe('1');
  expect(finding.notes.join()).not.toMatch(/fails alone/);
  expect(report.notes).toContainEqual(expect.stringContaining('ended before it reached PostgreSQL development'));
});
