import fs from 'node:fs';
import { afterAll, afterEach, beforeAll, expect, it, onTestFinished, vi } from 'vitest';
import { parseUrl, urlOf } from '../../../src/stores/servers/address.js';
import { Checkpoint } from '../../../src/stores/servers/checkpoint.js';
import { connected } from '../../../src/stores/servers/connect.js';
import { Database } from '../../../src/stores/servers/database.js';
import { SavedCopy } from '../../../src/stores/servers/saved-copy.js';
import { group, mochaProject, mtbisect, reportOf } from '../../support/cli.js';
import { temporaryFolder, toolchain } from '../../support/project.js';
import { freePort, PASSWORD, startMariaDb, startRedis, type TestServer, USER } from '../../support/servers.js';

let redis: TestServer;
beforeAll(async () => {
  redis = await startRedis();
});
afterEach(() => void vi.unstubAllEnvs());
afterAll(() => redis?.stop());

const project = (head: string, culprit: string, victim: string) =>
  mochaProject({ 'test/a.js': `const assert = require('assert'); ${head}\n${group('a', { culprit, victim })}` });

it.each([
  ['MSET a 1 b 2', ['a', 'b']],
  ['EVAL script 1 a b', ['a']],
  ['COPY a b', ['b']],
  ['BLMPOP 0 2 a b LEFT', ['a', 'b']],
  ['XREADGROUP GROUP g c STREAMS a b > >', ['a', 'b']],
  ['XGROUP CREATE a g $', ['a']],
  ['SORT a STORE b', ['b']],
  ['GEORADIUS a 0 0 1 km STORE b', ['b']],
  ['ZUNIONSTORE ÿ 2 a b', ['ÿ']],
  ['FLUSHDB', ['*', 'old']],
  ['BITCOUNT a', []],
  ['PUBLISH a b', []],
])('learns from the server which keys %s writes', async (command, keys) => {
  const target = parseUrl(redis.url('0'));

  expect(await connected(target, async (one) => one.keysWrittenBy?.([command.split(' ')], ['old']))).toEqual(keys);
});

it('puts back long keys, but not one of the same start and length that the tests did not write', async () => {
  const long = 'k'.repeat(2000);
  await redis.run('1', `set ${long}a old`);
  const theirs = `require('child_process').execSync('redis-cli -u ${redis.url('1').replace('//', '//default')} set ${long}c theirs', { stdio: 'ignore' });`;
  const root = project(
    `const db = new (require('ioredis'))('${redis.url('1')}'); after(() => db.quit());`,
    `await db.del('${long}a'); await db.set('${long}b', 'new'); ${theirs}`,
    `assert.equal(await db.get('${long}b'), null);`,
  );

  expect((await reportOf(root, ['--no-explain'])).stories).toEqual(['victim: polluted culprit']);
  expect(await redis.run('1', `mget ${long}a ${long}b ${long}c`)).toBe('old\n\ntheirs');
});

it('restores from a log whose long words are empty, as release 0.1 wrote it', async () => {
  const env = { XDG_CACHE_HOME: temporaryFolder() };
  vi.stubEnv('XDG_CACHE_HOME', env.XDG_CACHE_HOME);
  const target = parseUrl(redis.url('2'));
  await redis.run('2', 'set a old');
  const copy = SavedCopy.save(urlOf(target.address), undefined, (await connected(target, Checkpoint.take)).entries);
  fs.writeFileSync(copy.log, '["mset","a","","b",""]\n["evalsha","0","0"]\n["del","c"]\n');
  await redis.run('2', 'mset a new b new c new d theirs');

  expect((await mtbisect(mochaProject({}), ['restore', redis.url('2')], { env })).exitCode).toBe(0);
  expect(await redis.run('2', 'mget a b c d')).toBe('old\n\n\ntheirs');
});

it('puts back each node of a cluster, and passes over a key that the node redirected', async () => {
  vi.stubEnv('XDG_CACHE_HOME', temporaryFolder());
  const [bus, otherBus] = [await freePort(), await freePort()];
  const startNode = (port: number) => startRedis('--cluster-enabled', 'yes', '--cluster-port', String(port));
  const [low, high] = await Promise.all([startNode(bus), startNode(otherBus)]);
  onTestFinished(async () => void (await Promise.all([low.stop(), high.stop()])));
  await high.run('0', 'cluster addslotsrange 8192 16383');
  await low.run('0', `cluster addslotsrange 0 8191\ncluster meet 127.0.0.1 ${high.port} ${otherBus}`);
  for (const node of [low, high])
    await expect.poll(() => node.run('0', 'cluster info'), { timeout: 15_000 }).toContain('cluster_state:ok');
  await low.run('0', 'set b old');
  // The slots of `b` and `c` are low, and that of `a` is high.
  const sent = ['set a new', 'set b new', 'set c new'];
  for (const node of [low, high]) {
    const database = await Database.open(parseUrl(node.url('0')), false);
    fs.writeFileSync(database.log, sent.map((command) => `${JSON.stringify(command.split(' '))}\n`).join(''));
    expect(await node.run('0', sent.join('\n'))).toContain('MOVED');
    await database.finish();
  }

  expect([await low.run('0', 'get b\ndbsize'), await high.run('0', 'dbsize')]).toEqual(['old\n1', '0']);
});

it('sees a batch of the mariadb package, whose password is in the code', async () => {
  const server = await startMariaDb();
  onTestFinished(server.stop);
  await server.run('mysql', 'create database shop_test; create table shop_test.books (title text)');
  const settings = { host: '127.0.0.1', port: server.port, user: USER, password: PASSWORD, database: 'shop_test' };
  const root = project(
    `const db = require('${toolchain('databases')}/mariadb').createPool(${JSON.stringify(settings)}); after(() => db.end());`,
    "await db.batch('insert into books values (?)', [['Tides'], ['Dunes']]);",
    "assert.equal((await db.execute('select * from books where title > ?', [''])).length, 0);",
  );
  const { finding, stdout, stderr } = await reportOf(root, []);

  expect(finding.leaks).toMatchObject([
    { state: expect.stringContaining('books'), proven: true, writtenAt: { line: 3 } },
  ]);
  expect(stdout + stderr).not.toContain(PASSWORD);
  expect(await server.run('shop_test', 'select count(*) from books')).toBe('0');
});
