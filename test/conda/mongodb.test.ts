import fs from 'node:fs';
import path from 'node:path';
import { Binary, BSONRegExp, Code, Decimal128, Double, Long, MinKey, MongoClient, Timestamp } from 'mongodb';
import { afterAll, beforeAll, expect, it, vi } from 'vitest';
import { parseUrl } from '../../src/stores/servers/address.js';
import { Checkpoint } from '../../src/stores/servers/checkpoint.js';
import { connected } from '../../src/stores/servers/connect.js';
import { Locks } from '../../src/stores/servers/locks.js';
import { group, mochaProject, reportOf } from '../support/cli.js';
import { condaPrograms } from '../support/conda.js';
import { freePort, newFolder, PASSWORD, serve, USER } from '../support/servers.js';

const programs = await condaPrograms('mongodb');
const port = await freePort();
const place = `127.0.0.1:${port}`;
const urlOf = (database: string) => `mongodb://${USER}:${PASSWORD}@${place}/${database}?authSource=admin`;
const owner = new MongoClient(`mongodb://owner:${PASSWORD}@${place}`);
let stop: (() => Promise<void>) | undefined;

// A replica set of one, for transactions. The tests' user has only an application's usual rights.
beforeAll(async () => {
  const folder = newFolder();
  fs.writeFileSync(path.join(folder, 'key'), 'replicas', { mode: 0o600 });
  const flags = `--dbpath . --bind_ip 127.0.0.1 --port ${port} --nounixsocket --replSet one --keyFile key`.split(' ');
  const first = new MongoClient(`mongodb://${place}`, { directConnection: true, serverSelectionTimeoutMS: 500 });
  stop = await serve(folder, [path.join(programs, 'mongod'), ...flags], () => first.connect());
  const admin = first.db('admin');
  await admin.command({ replSetInitiate: { _id: 'one', members: [{ _id: 0, host: place }] } });
  await vi.waitUntil(async () => (await admin.command({ hello: 1 })).isWritablePrimary, 20_000);
  await admin.command({ createUser: 'owner', pwd: PASSWORD, roles: ['root'] });
  await first.close();
  await owner.db('admin').command({ createUser: USER, pwd: PASSWORD, roles: ['readWriteAnyDatabase'] });
}, 60_000);

afterAll(async () => {
  await owner.close();
  await stop?.();
});

/** By the server's own hash of the documents, and their natural order. */
async function stateOf(name: string) {
  const database = owner.db(name);
  const state: Record<string, unknown> = {};
  const { collections: hashes } = await database.command({ dbHash: 1 });
  for (const { name, type, options } of await database.listCollections({}, { nameOnly: false }).toArray()) {
    if (name === 'system.views') continue;
    const collection = database.collection(name);
    const indexes = type === 'view' ? [] : await collection.indexes();
    const order = await collection.find({}, { projection: { _id: 1 } }).toArray();
    state[name] = {
      hash: hashes[name],
      options,
      order,
      indexes: Object.fromEntries(indexes.map((index) => [index.name, index])),
    };
  }
  return state;
}

it('puts back values, order, options, indexes and views, also after the database is dropped', async () => {
  const database = owner.db('values_test');
  const odd = {
    numbers: [new Double(1), new Double(-0), Number.NaN, 1, Long.ONE, Long.MAX_VALUE, new Decimal128('1.10')],
    keys: new Map(Object.entries({ b: 1 })).set('2', 1).set('1', 1),
    others: [
      new Binary(Buffer.of(255), 128),
      new BSONRegExp('a++', 'x'),
      new Code('f'),
      new MinKey(),
      null,
      new Date(),
    ],
    at: new Timestamp({ t: 1, i: 2 }),
    link: { $ref: 'users', $id: 1, $db: 'a' },
  };
  await database.collection('odd').insertMany([{ n: 1 }, odd, { n: 3 }]);
  await database.collection('odd').createIndex({ n: -1 }, { unique: true, partialFilterExpression: { n: { $gt: 0 } } });
  await database.collection('odd').createIndex({ title: 'text' });
  await (await database.createCollection('log', { capped: true, size: 4096 })).insertOne({ n: 1 });
  await (await database.createCollection('names', { collation: { locale: 'de' } })).insertOne({ n: 1 });
  await database.command({ collMod: 'names', validator: { name: { $exists: true } } });
  await database.createCollection('few', { viewOn: 'odd', pipeline: [{ $limit: 1 }] });
  const before = await stateOf('values_test');
  await connected(parseUrl(`mongodb://owner:${PASSWORD}@${place}/values_test`), async (connection) => {
    const checkpoint = await Checkpoint.take(connection);
    await database.collection('odd').deleteOne({ n: 1 });
    await database.collection('odd').dropIndex('n_-1');
    await database.collection('odd').createIndex({ other: 1 });
    await database.collection('log').insertOne({ n: 2 });
    await database.collection('names').rename('added');
    await checkpoint.restore(connection);
    expect(await stateOf('values_test')).toEqual(before);
    await database.dropDatabase();
    await checkpoint.restore(connection);
    expect(await stateOf('values_test')).toEqual(before);
  });
});

it('takes no checkpoint of a value that could not come back', async () => {
  const far = owner.db('far_test').collection('dates');
  await far.updateOne({}, [{ $set: { at: { $toDate: Long.MAX_VALUE } } }], { upsert: true });
  await expect(connected(parseUrl(urlOf('far_test')), Checkpoint.take)).rejects.toThrow('a document in dates');
});

it('keeps a second run away from the database, and from no other', async () => {
  const [one, two] = [new Locks(), new Locks()];
  await one.take(parseUrl(urlOf('a_test')));
  await two.take(parseUrl(urlOf('b_test')));
  await expect(two.take(parseUrl(urlOf('a_test')))).rejects.toThrow('Another run of mtbisect');
  await Promise.all([one.close(), two.close()]);
});

it('names the collection and the line that commits, and leaves the database as it was', async () => {
  await owner.db('shop_test').collection('Users').insertOne({ name: 'mine' });
  const before = await stateOf('shop_test');
  const head = "const { client, users } = require('../db.js');\n";
  const within = (ending: string) =>
    `await client.withSession(async (session) => { session.startTransaction();
      await users.insertOne({ name: 'guest' }, { session });
      await session.${ending}Transaction(); });`;
  const root = mochaProject({
    // On a busy machine two transactions can take longer than Mocha allows.
    '.mocharc.json': '{ "timeout": 30000 }',
    'db.js': `exports.client = new (require('mongodb').MongoClient)('${urlOf('shop_test')}');
      exports.users = exports.client.db().collection('Users');
      after(() => exports.client.close());`,
    'test/a.test.js':
      head +
      group('a', {
        polluter: within('abort') + within('commit'),
        bystander: "await client.db().collection('notes').insertOne({});",
      }),
    'test/b.test.js':
      head + group('b', { victim: "if ((await users.countDocuments()) !== 1) throw new Error('more');" }),
  });
  const { stories, finding, stdout, stderr } = await reportOf(root, []);
  expect(stories, stdout).toEqual(['victim: polluted polluter']);
  expect(finding.leaks).toMatchObject([
    { state: 'collection Users in MongoDB shop_test', before: '1 document', after: '2 documents' },
  ]);
  expect(JSON.stringify(finding.leaks)).toContain('"line":6');
  expect(stdout + stderr).not.toContain(PASSWORD);
  expect(await stateOf('shop_test')).toEqual(before);
});
