import { BSON, type Document, Long, UUID } from 'mongodb';
import { describe, expect, it } from 'vitest';
import { recognise } from '../../../../agents/node/servers/recognise.cjs';
import { MongoDecoder } from '../../../../agents/node/servers/wire/mongo.cjs';

const [OP_QUERY, OP_COMPRESSED, OP_MSG] = [2004, 2012, 2013];
const numbers = (...values: number[]) => Buffer.from(new Int32Array(values).buffer);

function frame(code: number, parts: Uint8Array[], answers = 0) {
  const body = Buffer.concat(parts);
  return Buffer.concat([numbers(body.length + 16, 7, answers, code), body]);
}

const message = (body: Document, answers = 0) => frame(OP_MSG, [Buffer.alloc(5), BSON.serialize(body)], answers);
const hello = (more = {}) =>
  frame(OP_QUERY, [numbers(0), Buffer.from('admin.$cmd\0'), numbers(0, -1), BSON.serialize({ ismaster: 1, ...more })]);

function listen(seen: string[] = []) {
  const decoder = new MongoDecoder({
    statement: (database, { command, connection }) =>
      seen.push(`${database} ${command?.name} <${command?.reads} >${command?.writes}${connection ? ' within' : ''}`),
    refused: () => seen.push('refused'),
  });
  return { decoder, seen };
}

describe("MongoDB's wire protocol", () => {
  it('is known by either form of its hello', () => {
    expect([hello(), message({ hello: 1, $db: 'admin' })].map(recognise)).toEqual(['mongodb', 'mongodb']);
    expect(recognise(Buffer.from('GET /hello HTTP/1.1\r\n\r\n'))).toBeUndefined();
  });

  const pipeline = [{ $facet: { a: [{ $lookup: { from: 'b' } }] } }, { $unionWith: 'c' }, { $merge: { into: 'd' } }];
  it.each<[Document, string[]]>([
    [{ insert: 'Users.old', documents: [{ text: 'x'.repeat(40_000), at: /a/i }] }, ['shop insert < >Users.old']],
    [{ update: 'users', updates: [{ q: {}, u: {}, upsert: true }] }, ['shop upsert < >users']],
    [{ findAndModify: 'users', remove: true }, ['shop delete < >users']],
    [{ aggregate: 'a', pipeline }, ['shop aggregate <a,b,c >', 'shop aggregate < >d']],
    [{ dropDatabase: 1 }, ['shop dropDatabase < >*']],
    [{ renameCollection: 'a.b', to: 'c.d.e', $db: 'admin' }, ['a renameCollection < >b', 'c renameCollection < >d.e']],
    [{ hello: 1 }, []],
    [{ find: 'oplog.rs', $db: 'local' }, []],
  ])('gives the collections of command %#, in pieces of any size', (command, expected) => {
    const { decoder, seen } = listen();
    const bytes = message({ ...command, $db: command.$db ?? 'shop' });
    for (let at = 0; at < bytes.length; at += 13) decoder.sending(bytes.subarray(at, at + 13));
    expect(seen).toEqual(expected);
  });

  it('reads the documents that are sent beside a command', () => {
    const { decoder, seen } = listen();
    const list = Buffer.concat([Buffer.from('nsInfo\0'), ...['a.b', 'c.d'].map((ns) => BSON.serialize({ ns }))]);
    const body = BSON.serialize({ bulkWrite: 1, $db: 'admin' });
    decoder.sending(frame(OP_MSG, [Buffer.alloc(5), body, Buffer.of(1), numbers(list.length + 4), list]));
    expect(seen).toEqual(['a bulkWrite < >b', 'c bulkWrite < >d']);
  });

  it('follows a transaction from one connection to another', () => {
    const session = { lsid: { id: new UUID() }, txnNumber: Long.ONE, autocommit: false };
    const { decoder, seen } = listen();
    decoder.sending(message({ insert: 'users', ...session, startTransaction: true, $db: 'shop' }));
    listen(seen).decoder.sending(message({ commitTransaction: 1, ...session, $db: 'admin' }));
    expect(seen).toEqual([
      'shop startTransaction < > within',
      'shop insert < >users within',
      'shop commitTransaction < > within',
    ]);
  });

  it.each<[Document, boolean]>([
    [{ ok: 0, errmsg: 'x'.repeat(5000) }, true],
    [{ n: 0, writeErrors: [{ errmsg: 'x'.repeat(5000) }], ok: 1 }, true],
    [{ n: 1, writeErrors: [{}], ok: 1 }, false],
    [{ n: 0, ok: 1 }, false],
  ])('takes reply %# for a refusal only if nothing was written', (reply, isRefused) => {
    const { decoder, seen } = listen();
    decoder.sending(message({ insert: 'users', $db: 'shop' }));
    decoder.received(message(reply, 7));
    expect(seen.includes('refused')).toBe(isRefused);
  });

  it('learns the user from the handshake', () => {
    const { decoder } = listen();
    decoder.sending(hello({ speculativeAuthenticate: { payload: Buffer.from('n,,n=a=2Cb,r=1'), db: 'staff' } }));
    expect(decoder.login).toEqual({ user: 'a,b', authSource: 'staff', usesPassword: true });
  });

  it('gives up on a compressed connection', () => {
    expect(() => listen().decoder.sending(frame(OP_COMPRESSED, [Buffer.alloc(9)]))).toThrow('compressed');
  });
});
