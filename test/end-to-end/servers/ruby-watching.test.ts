import fs from 'node:fs';
import path from 'node:path';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import type { AgentEvent } from '../../../src/protocol/events.cjs';
import { SERVERS_VARIABLE, type ServerRequest } from '../../../src/protocol/servers.cjs';
import { minitest } from '../../../src/runners/minitest/index.js';
import { createProject, temporaryFolder } from '../../support/project.js';
import { openRuby, statusesOf } from '../../support/ruby.js';
import { PASSWORD, startMariaDb, startPostgres, startRedis, type TestServer, USER } from '../../support/servers.js';

const FILE = 'test/shop_test.rb';
const FIRST_LINE = 4;

/** Takes the driver's part: answers each request, and keeps it. */
function answerRequests() {
  const folder = temporaryFolder();
  const log = path.join(folder, 'log');
  const requests: ServerRequest[] = [];
  const modes = new Set<number>();
  const timer = setInterval(() => {
    for (const name of fs.readdirSync(folder).filter((entry) => entry.endsWith('.request'))) {
      const file = path.join(folder, name);
      modes.add(fs.statSync(file).mode & 0o777);
      requests.push(JSON.parse(fs.readFileSync(file, 'utf8')));
      fs.rmSync(file);
      fs.writeFileSync(file.replace(/request$/, 'answer'), JSON.stringify({ log }));
    }
  }, 5);
  onTestFinished(() => clearInterval(timer));
  return { env: { [SERVERS_VARIABLE]: folder }, requests, modes, log };
}

/** A project with one test, whose lines start at FIRST_LINE. */
async function project(helper: string, lines: string[]) {
  const root = createProject({
    'test/test_helper.rb': `$VERBOSE = true\nrequire 'minitest/autorun'\n${helper}\n`,
    [FILE]: `require 'test_helper'\nclass ShopTest < Minitest::Test\ndef test_it\n${lines.join('\n')}\nend\nend\n`,
  });
  const { launcher, planOf } = await openRuby(minitest, root);
  const test = { file: FILE, name: ['ShopTest', 'test_it'] };
  return { launcher, test, plan: planOf([test]) };
}

/** Each statement of the test, with the index of its line if it has a site. */
function statementsOf(events: AgentEvent[]) {
  return events.slice(events.findIndex(({ type }) => type === 'start')).flatMap((event) => {
    if (event.type === 'refused') return ['refused'];
    if (event.type !== 'query') return [];
    const site = event.site?.file === FILE ? ` @${event.site.line - FIRST_LINE}` : '';
    return [`${event.address.database}: ${event.sql ?? event.words?.join(' ')}${site}`];
  });
}

async function watch(helper: string, lines: string[]) {
  const { launcher, plan } = await project(helper, lines);
  const driver = answerRequests();
  const events: AgentEvent[] = [];
  const run = await launcher.run(plan, { env: driver.env, onEvent: (event) => events.push(event) });
  expect(statusesOf(run), run.output).toEqual(['passed']);
  expect(run.output).not.toMatch(/agents\/ruby.*warning/);
  expect(events.filter(({ type }) => type === 'problem')).toEqual([]);
  expect(JSON.stringify(events)).not.toContain(PASSWORD);
  expect([...driver.modes]).toEqual([0o600]);
  return { ...driver, statements: statementsOf(events) };
}

function serverOf(start: () => Promise<TestServer>) {
  let server: TestServer;
  beforeAll(async () => {
    server = await start();
  });
  afterAll(() => server?.stop());
  return () => server;
}

describe('the Ruby agent on PostgreSQL', () => {
  const server = serverOf(startPostgres);
  beforeAll(() => server().run('postgres', 'create table books (id int primary key)'));
  const sequel = () => `require 'sequel'\nDB = Sequel.connect('${server().url('postgres')}')`;

  it("sends Sequel's statements, with their transactions and refusals", async () => {
    const { requests, statements } = await watch(sequel(), [
      "DB.transaction(rollback: :always) { DB.transaction(savepoint: true) { DB.run('DELETE FROM books') } }",
      "2.times { DB.run('SELECT 1') }",
      "2.times { assert_raises(Sequel::DatabaseError) { DB.run('SELECT 1 / 0') } }",
      "Thread.new { DB.run('TRUNCATE books') }.join",
    ]);
    expect(statements.map((text) => text.replace('postgres: ', ''))).toEqual([
      ...['BEGIN', 'SAVEPOINT autopoint_1', 'DELETE FROM books @0', 'RELEASE SAVEPOINT autopoint_1', 'ROLLBACK'],
      ...['SELECT 1', 'SELECT 1 / 0', 'refused', 'SELECT 1 / 0', 'refused', 'TRUNCATE books @3'],
    ]);
    const address = { kind: 'postgres', host: '127.0.0.1', port: server().port, database: 'postgres' };
    const credentials = { user: USER, password: PASSWORD, tls: false };
    expect(requests).toEqual(['boot', 'tests'].map((stage) => ({ stage, address, credentials })));
  });

  it('sends each form of the pg gem once, also if a test loads the gem and connects to a socket', async () => {
    const folder = await server().run('postgres', 'show unix_socket_directories');
    const url = `postgres://${USER}:${PASSWORD}@/postgres?host=${folder}&port=${server().port}`;
    const forms = ['exec', 'query', 'async_exec', 'async_query', 'sync_exec', 'exec_params', 'sync_exec_params'];
    const { requests, statements } = await watch('', [
      `require 'pg'; pg = PG.connect('${url}')`,
      `%w[${forms.join(' ')}].each { |form| pg.send(form, "DELETE FROM books -- #{form}", *([[]] if form['params'])) }`,
      "pg.prepare('add', 'INSERT INTO books VALUES ($1)'); [1, 2].each { |id| pg.exec_prepared('add', [id]) }",
      "pg.send_query_prepared('add', [1]); assert_raises(PG::UniqueViolation) { pg.get_last_result }",
      'pg.copy_data(\'COPY books FROM STDIN\') { pg.put_copy_data("3\\n") }',
      "assert_equal 3, pg.exec('TABLE books') { |rows| pg.exec('TRUNCATE books'); rows.ntuples }",
      "PG::Connection.async_api = false; pg.exec('DELETE FROM books')",
    ]);
    const insert = 'INSERT INTO books VALUES ($1)';
    expect(statements.map((text) => text.replace('postgres: ', ''))).toEqual([
      ...forms.map((form) => `DELETE FROM books -- ${form} @1`),
      ...[`${insert} @2`, `${insert} @2`, `${insert} @3`, 'refused', 'COPY books FROM STDIN @4'],
      ...['TABLE books', 'TRUNCATE books @5', 'DELETE FROM books @6'],
    ]);
    expect(requests).toMatchObject([{ stage: 'tests', address: { socket: `${folder}/.s.PGSQL.${server().port}` } }]);
  });

  it('asks before a warm process writes, pauses around a stretch, and leaves connections out of the leaks', async () => {
    const { launcher, plan, test } = await project(`${sequel()}\nDB.run('DELETE FROM books')`, [
      '$count = DB[:books].prepare(:select, :all).call.size',
    ]);
    const { env, requests } = answerRequests();
    const warm = launcher.startWarm({ files: plan.files }, { env });
    const labels: string[] = [];
    const run = await launcher.runOn(
      warm,
      { ...plan, inspect: { task: 'look', undo: true, pauses: true, stretch: { kind: 'test', test } } },
      { onEvent: (event) => event.type === 'state' && labels.push(...event.entries.map(({ label }) => label)) },
    );
    expect(statusesOf(run), run.output).toEqual(['passed']);
    expect(requests.map(({ stage }) => stage)).toEqual([
      'boot',
      'warm',
      'booted',
      'stretch-start',
      'tests',
      'undoing',
      'stretch-end',
    ]);
    expect(labels).toContain('$count');
    expect(labels.join('\n')).not.toMatch(/Mtbisect|PG::Connection/);
  });
});

describe('the Ruby agent on MySQL', () => {
  const server = serverOf(startMariaDb);

  it('sends queries and prepared statements, and follows a change of database', async () => {
    await server().run('mysql', 'create database one; create database two; create table two.books (id int unique)');
    const login = `username: '${USER}', password: '${PASSWORD}', database: 'one'`;
    const { requests, statements } = await watch(
      `require 'mysql2'\nDB = Mysql2::Client.new(host: '127.0.0.1', port: ${server().port}, ${login})`,
      [
        "assert_equal [[1]], DB.query('SELECT 1', as: :array).to_a",
        "assert_raises(Mysql2::Error) { DB.query('USE absent') }; DB.query('USE `two`')",
        "add = DB.prepare('INSERT INTO books VALUES (?)'); add.execute(1)",
        'assert_raises(Mysql2::Error) { add.execute(1) }',
        "DB.select_db('one'); assert_equal [[2]], DB.prepare('SELECT ?').execute(2, as: :array).to_a",
        'assert_equal [-2, 1], %i[query prepare].map { |name| DB.method(name).arity }',
      ],
    );
    expect(statements).toEqual([
      ...['one: SELECT 1', 'one: USE absent', 'refused', 'one: USE `two`'],
      ...['two: INSERT INTO books VALUES (?) @2', 'two: INSERT INTO books VALUES (?) @3', 'refused', 'one: SELECT ?'],
    ]);
    expect(requests).toEqual(
      ['one', 'two'].map((database) => ({
        stage: 'tests',
        address: { kind: 'mysql', host: '127.0.0.1', port: server().port, database },
        credentials: { user: USER, password: PASSWORD, tls: false },
      })),
    );
  });
});

describe('the Ruby agent on Redis', () => {
  const server = serverOf(startRedis);

  it('sends and logs commands, also of pipelines and transactions, and follows SELECT', async () => {
    const { requests, statements, log } = await watch(`require 'redis'\nDB = Redis.new(url: '${server().url('2')}')`, [
      "DB.ping; DB.set('é', 'x' * 1001); 2.times { DB.get('a') }",
      "DB.pipelined { |pipeline| pipeline.rpush('list', %w[a b]) }",
      "DB.multi { |transaction| transaction.incr('count') }",
      "assert_raises(Redis::CommandError) { DB.incr('list') }",
      "DB.select(3); assert_raises(Redis::CommandError) { DB.call('select', 99) }; DB.del('a')",
      "DB.select(2); Process.wait(fork { DB.close; DB.del('b'); exit! })",
    ]);
    expect(statements.map((text) => text.replace(/MULTI|EXEC/, (word) => word.toLowerCase()))).toEqual([
      ...[
        expect.stringMatching(/^2: set Ã© x{40}…1001:\d+ @0$/),
        '2: get a',
        '2: rpush list a b @1',
        '2: multi',
        '2: incr count @2',
        '2: exec',
      ],
      ...['2: incr list @3', 'refused', '3: del a @4', '2: del b @5'],
    ]);
    expect(requests).toMatchObject(
      ['2', '3', '2'].map((database) => ({
        stage: 'tests',
        address: { kind: 'redis', host: '127.0.0.1', port: server().port, database },
        credentials: { password: PASSWORD },
      })),
    );
    const logged = fs.readFileSync(log, 'utf8').trim().split('\n');
    expect([logged.length, JSON.parse(logged[0] ?? '')]).toEqual([
      9,
      ['set', 'Ã©', expect.stringMatching(/^x{40}…1001:\d+$/)],
    ]);
  });
});
