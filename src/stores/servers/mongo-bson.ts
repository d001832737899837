// The driver reads raw BSON, but cannot send it. Its usual objects would reorder keys that look like numbers, and take
// `$ref` for a reference. Maps of wrapped values are written as they were read.
import { BSON } from 'mongodb';
import { orElse } from '../../system/or-else.js';

export type Exact = Map<string, unknown>;

const [DOCUMENT, ARRAY] = [3, 4];
const WRAPPED = { promoteValues: false, bsonRegExp: true };

function scalarOf(type: number, value: Buffer): unknown {
  const alone = Buffer.concat([Buffer.from([0, 0, 0, 0, type, 'v'.charCodeAt(0), 0]), value, Buffer.alloc(1)]);
  alone.writeInt32LE(alone.length);
  return BSON.deserialize(alone, WRAPPED).v;
}

export function exactOf(bytes: Buffer): Exact {
  const document: Exact = new Map();
  for (const [type, nameAt, nameLength, at, length] of BSON.onDemand.parseToElements(bytes)) {
    const value = bytes.subarray(at, at + length);
    const inner = type === DOCUMENT || type === ARRAY ? exactOf(value) : undefined;
    const name = bytes.toString('utf8', nameAt, nameAt + nameLength);
    document.set(name, inner && type === ARRAY ? [...inner.values()] : (inner ?? scalarOf(type, value)));
  }
  return document;
}

export const textOf = (document: Exact): string => Buffer.from(BSON.serialize(document)).toString('base64');

export const fromText = (row: string): Exact => exactOf(Buffer.from(row, 'base64'));

/** Not so with a repeated key, a date beyond JavaScript's, text that is no UTF-8, or a type that BSON has given up. */
export function comesBack(row: string): boolean {
  return orElse(() => textOf(fromText(row)) === row, false);
}
