// What the JavaScript agent sees of real clients that talk to real servers.
import fs from 'node:fs';
import path from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { type JobRequest, Launcher } from '../../../src/probe/launcher.js';
import type { AgentEvent } from '../../../src/protocol/events.cjs';
import { SERVERS_VARIABLE, type ServerRequest } from '../../../src/protocol/servers.cjs';
import { jest } from '../../../src/runners/jest/index.js';
import { mocha } from '../../../src/runners/mocha/index.js';
import { node } from '../../../src/runners/node/index.js';
import type { Runner } from '../../../src/runners/runner.js';
import { vitest } from '../../../src/runners/vitest/index.js';
import { Workspace } from '../../../src/system/workspace.js';
import { planOf } from '../../support/jobs.js';
import { createProject, temporaryFolder, toolchain } from '../../support/project.js';
import { PASSWORD, startMariaDb, startPostgres, startRedis, type TestServer, USER } from '../../support/servers.js';

let postgres: TestServer;
let mysql: TestServer;
let redis: TestServer;

beforeAll(async () => {
  [postgres, mysql, redis] = await Promise.all([startPostgres(), startMariaDb(), startRedis()]);
  await postgres.run('postgres', 'create database shop_test');
  await postgres.run('shop_test', 'create table books (id int primary key)');
  const table = (name: string) => `create database ${name}; create table ${name}.books (id int primary key);`;
  await mysql.run('mysql', table('shop_test') + table('other_test'));
});

afterAll(() => Promise.all([postgres, mysql, redis].map((server) => server?.stop())));

/** Writes a project, and runs jobs on it while answering the agent's requests. */
async function openWatched(runner: Runner, sources: Record<string, string>) {
  const root = createProject({ 'package.json': '{}', ...sources });
  for (const name of ['knex', 'postgres', 'redis'])
    fs.symlinkSync(path.join(toolchain('databases'), name), path.join(root, 'node_modules', name));
  const adapter = await runner.open({ root, files: [], args: [], loadPath: [] });
  return async (job: Partial<JobRequest> = {}) => {
    const [folder, workspace] = [temporaryFolder(), new Workspace()];
    const log = path.join(folder, 'redis.log');
    const requests: ServerRequest[] = [];
    const events: AgentEvent[] = [];
    const answering = setInterval(() => {
      for (const name of fs.readdirSync(folder).filter((entry) => entry.endsWith('.request'))) {
        const file = path.join(folder, name);
        requests.push(JSON.parse(fs.readFileSync(file, 'utf8')));
        fs.writeFileSync(file, JSON.stringify({ log }));
        fs.renameSync(file, file.replace(/request$/, 'answer'));
      }
    }, 10);
    const options = {
      env: { [SERVERS_VARIABLE]: folder },
      limits: { total: 60_000 },
      onEvent: events.push.bind(events),
    };
    const run = await new Launcher({ adapter, root, workspace })
      .run({ mode: 'suite', files: [], steps: [], ...job }, options)
      .finally(() => {
        clearInterval(answering);
        workspace.close();
      });
    expect(new Set(run.tests.map(({ status }) => status)), run.output).toEqual(new Set(['passed']));
    expect(events.filter(({ type }) => type === 'problem')).toEqual([]);
    expect(JSON.stringify(events)).not.toContain(PASSWORD);
    return { requests, events, exit: run.exit, statements: statementsIn(events), log };
  };
}

/** Those about books, as `database: statement @ file:line`, and each refusal. */
function statementsIn(events: AgentEvent[]) {
  return events.flatMap((event) => {
    if (event.type !== 'query') return event.type === 'refused' ? 'refused' : [];
    const { address, sql, words, site } = event;
    const text = `${address.database}: ${sql ?? words?.join(' ')}${site ? ` @ ${site.file}:${site.line}` : ''}`;
    return /book|begin|commit|rollback/i.test(text) ? text : [];
  });
}

function request(stage: string, kind: string, database: string) {
  const { port } = { postgres, mysql }[kind] ?? redis;
  const credentials = expect.objectContaining({ password: PASSWORD, ...(kind === 'redis' ? {} : { user: USER }) });
  return { stage, address: { kind, host: '127.0.0.1', port, database }, credentials };
}

test('Jest: pg and knex, from the global set-up on', async () => {
  const url = postgres.url('shop_test');
  const connect = `const pool = new (require('pg').Pool)({ connectionString: '${url}' });`;
  const run = await openWatched(jest, {
    'package.json': '{ "jest": { "globalSetup": "./setup.js" } }',
    'setup.js': `${connect} module.exports = () => pool.query('truncate books').then(() => pool.end());`,
    'a.test.js': `${connect}
      const knex = require('knex')({ client: 'pg', connection: '${url}' });
      afterAll(() => Promise.all([pool.end(), knex.destroy()]));
      test('pool', async () => {
        await pool.query('insert into books values (1)');
        for (const id of [2, 3]) await pool.query({ name: 'add', text: 'insert into books values ($1)', values: [id] });
        await expect(pool.query('insert into books values (1)')).rejects.toThrow('duplicate');
        for (const _ of [1, 2]) await pool.query('select * from books');
      });
      test('two lines at once', async () => {
        const first = pool.query('delete from books where id = 9');
        await Promise.all([first, pool.query('delete from books where id = 9')]);
      });
      test('knex', async () => {
        await knex('books').insert({ id: 4 });
      });`,
  });
  const { requests, statements } = await run();
  expect(requests).toEqual([request('boot', 'postgres', 'shop_test'), request('tests', 'postgres', 'shop_test')]);
  expect(statements.slice(0, -2)).toEqual([
    'shop_test: truncate books',
    'shop_test: insert into books values (1) @ a.test.js:5',
    'shop_test: insert into books values ($1) @ a.test.js:6',
    'shop_test: insert into books values ($1) @ a.test.js:6',
    'shop_test: insert into books values (1) @ a.test.js:7',
    'refused',
    'shop_test: select * from books',
    'shop_test: delete from books where id = 9',
  ]);
  expect(statements.at(-1)).toBe('shop_test: insert into "books" ("id") values ($1) @ a.test.js:15');
});

test('Vitest: postgres.js and node-redis, with lines of TypeScript', async () => {
  const run = await openWatched(vitest, {
    'package.json': '{ "dependencies": { "postgres": "*" } }',
    'db.ts': `import postgres from 'postgres';
      export const sql = postgres('${postgres.url('shop_test')}');`,
    'a.test.ts': `import { createClient } from 'redis';
      import { expect, test, vi } from 'vitest';
      import { sql } from './db';
      interface Book {
        id: number;
      }
      test('postgres.js', async () => {
        for (const id of [11, 12]) await sql<Book[]>\`insert into books values (\${id})\`;
        await sql.begin(async (inner) => {
          await inner\`delete from books\`;
        });
        await expect(sql\`delete from no_books where id = \${1}\`).rejects.toThrow('does not exist');
        await sql.end();
      });
      test('node-redis', async () => {
        const client = await createClient({ url: '${redis.url('3')}' }).connect();
        vi.useFakeTimers({ toFake: ['Date', 'hrtime', 'setTimeout'] });
        await client.set('book', 'x'.repeat(100_000));
        await client.set('book', Buffer.from([0xff]));
        await expect(client.lPush('book', 'a')).rejects.toThrow('WRONGTYPE');
        client.destroy();
      });`,
  });
  const { requests, statements, log } = await run();
  expect(requests).toEqual([request('tests', 'postgres', 'shop_test'), request('tests', 'redis', '3')]);
  expect(statements).toEqual([
    'shop_test: insert into books values ($1) @ a.test.ts:8',
    'shop_test: insert into books values ($1) @ a.test.ts:8',
    expect.stringMatching(/^shop_test: begin\s*$/),
    'shop_test: delete from books @ a.test.ts:10',
    'shop_test: commit',
    'shop_test: delete from no_books where id = $1 @ a.test.ts:12',
    'refused',
    expect.stringMatching(/^3: SET book x{40}…100000:\d+ @ a.test.ts:18$/),
    '3: SET book ÿ @ a.test.ts:19',
    '3: LPUSH book a @ a.test.ts:20',
    'refused',
  ]);
  expect(fs.readFileSync(log, 'utf8')).toMatch(
    /^\["SET","book","x{40}…100000:\d+"]\n\["SET","book","ÿ"]\n\["LPUSH","book","a"]\n$/,
  );
});

test('Mocha: mysql2 and ioredis, as they change databases', async () => {
  const run = await openWatched(mocha, {
    'test/a.js': `const { rejects } = require('node:assert');
      const pool = require('mysql2/promise').createPool({ uri: '${mysql.url('shop_test')}', connectionLimit: 1 });
      const cache = new (require('ioredis'))('${redis.url('1')}');
      before(() => cache.set('book', 'early'));
      it('mysql2', async () => {
        await pool.query('insert into books values (1)');
        await pool.query('select seq from seq_1_to_600');
        for (const id of [2, 3]) await pool.execute('insert into books values (?)', [id]);
        await rejects(pool.execute('insert into books values (?)', [2]));
        await rejects(pool.query('use missing'));
        await pool.query('delete from books');
        await pool.query('use other_test');
        await pool.query('delete from books');
      });
      it('ioredis', async () => {
        await cache.select(2);
        await cache.multi().set('book', 'é').del('books').exec();
      });`,
  });
  const { requests, statements } = await run();
  expect(requests).toEqual([
    request('boot', 'redis', '1'),
    request('tests', 'mysql', 'shop_test'),
    request('tests', 'mysql', 'other_test'),
    request('tests', 'redis', '2'),
  ]);
  expect(statements).toEqual([
    '1: set book early @ test/a.js:4',
    'shop_test: insert into books values (1) @ test/a.js:6',
    'shop_test: insert into books values (?) @ test/a.js:8',
    'shop_test: insert into books values (?) @ test/a.js:8',
    'shop_test: insert into books values (?) @ test/a.js:9',
    'refused',
    'shop_test: delete from books @ test/a.js:11',
    'other_test: delete from books @ test/a.js:13',
    '2: set book Ã© @ test/a.js:17',
    '2: del books @ test/a.js:17',
  ]);
});

test('Mocha: a query builder, which sends its statement once it is awaited', async () => {
  const run = await openWatched(mocha, {
    'test/a.js': `const knex = require('knex')({ client: 'pg', connection: '${postgres.url('shop_test')}' });
      const helper = async () => {};
      it('knex', async () => {
        await helper();
        await knex('books').insert({ id: 21 });
        await knex('books').where({ id: 21 }).del();
      });`,
  });
  expect((await run()).statements.map((text) => text.split(' @ ')[1])).toEqual(['test/a.js:5', 'test/a.js:6']);
});

test('the leak search waits for the driver, and does not undo connections that open within its stretch', async () => {
  const run = await openWatched(mocha, {
    'db.js': `exports.counts = { calls: 0 };
      const pg = new (require('pg').Pool)({ connectionString: '${postgres.url('shop_test')}' });
      const knex = require('knex')({ client: 'pg', connection: '${postgres.url('shop_test')}' });
      const mysql = require('mysql2/promise').createPool('${mysql.url('shop_test')}');
      const cache = new (require('ioredis'))('${redis.url('1')}');
      const client = require('redis').createClient({ url: '${redis.url('1')}' });
      const ready = Promise.all([client.connect(), import('postgres')]).then(([, postgres]) => postgres.default('${postgres.url('shop_test')}'));
      Object.assign(exports, { pg, knex, mysql, cache, client });
      exports.useAll = async () => {
        exports.counts.calls += 1;
        const sql = await ready;
        await Promise.all([pg.query({ name: 'one', text: 'select 1' }), knex.raw('select 1'), sql\`select 1\`]);
        await Promise.all([mysql.execute('select 1'), cache.get('a'), client.get('a')]);
      };`,
    'test/a.js': `const db = require('../db');
      for (const name of ['culprit', 'victim']) it(name, () => db.useAll()).timeout(10_000);`,
  });
  const [culprit, victim] = ['culprit', 'victim'].map((name) => ({ file: 'test/a.js', name: [name] }));
  const plan = planOf([culprit, victim]);
  const inspection = { stretch: { kind: 'test', test: culprit }, victim } as const;
  const surveyed = await run({ ...plan, inspect: { task: 'survey', ...inspection } });
  const survey = surveyed.events.flatMap((event) => (event.type === 'survey' ? event.items : []));
  const inspect = { task: 'look', undo: true, pauses: true, survey, ...inspection } as const;
  const { requests, events } = await run({ ...plan, inspect });
  expect(requests.map(({ stage }) => stage)).toEqual([
    'stretch-start',
    'tests',
    'tests',
    'tests',
    'undoing',
    'stretch-end',
  ]);
  const changes = events.flatMap((event) => (event.type === 'state' ? event.entries : []));
  const nearest = changes.filter(({ distance, kind }) => distance === 0 && kind !== 'timer');
  expect(nearest.map(({ label }) => label)).toEqual(['counts.calls in db.js']);
});

test('node:test ends although the leak search has taken a connection from its owner', async () => {
  const run = await openWatched(node, {
    'db.js': `exports.open = [];
      exports.use = async () => {
        exports.open.push(new (require('pg').Client)('${postgres.url('shop_test')}'));
        await exports.open.at(-1).connect();
      };`,
    'a.test.js': `const { after, it } = require('node:test');
      const db = require('./db');
      after(() => Promise.all(db.open.map((client) => client.end())));
      for (const name of ['culprit', 'victim']) it(name, () => db.use());`,
  });
  const [culprit, victim] = ['culprit', 'victim'].map((name) => ({ file: 'a.test.js', name: [name] }));
  const inspect = { task: 'look', undo: true, survey: [], stretch: { kind: 'test', test: culprit }, victim } as const;
  const { events, exit } = await run({ ...planOf([culprit, victim]), inspect });
  expect(events.flatMap((event) => (event.type === 'undone' ? event.ids : [])).join()).toContain('open');
  expect(exit).toMatchObject({ code: 0 });
});
