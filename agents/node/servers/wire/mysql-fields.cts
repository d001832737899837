// The fields of MySQL's packets that have no fixed place.
import { textAt } from './decoder.cjs';

export const CAPABILITY = { database: 0x8, compress: 0x20, longProof: 0x200000, attributes: 0x8000000 };
const USER_AT = 32;
/** By type. Values of other types have their length before them. */
const VALUE_SIZES: Record<number, number> = { 1: 1, 2: 2, 3: 4, 4: 4, 5: 8, 6: 0, 8: 8, 9: 4, 13: 2 };
const LENGTH_SIZES: Record<number, number> = { 252: 2, 253: 3, 254: 8 };

function lengthAt(bytes: Buffer, at: number): [length: number, next: number] {
  const first = bytes[at] ?? 0;
  const size = LENGTH_SIZES[first];
  return size ? [bytes.readUIntLE(at + 1, Math.min(size, 6)), at + 1 + size] : [first, at + 1];
}

function afterCounted(bytes: Buffer, at: number): number {
  const [length, next] = lengthAt(bytes, at);
  return next + length;
}

export interface Account {
  user: string;
  usesPassword: boolean;
  database: string;
}

/** From COM_CHANGE_USER, or from the part of a handshake response that is like it. */
export function accountAt(body: Buffer, from: number, capabilities = CAPABILITY.database): Account {
  const [user, proofAt] = textAt(body, from);
  const [length, next] =
    capabilities & CAPABILITY.longProof ? lengthAt(body, proofAt) : [body[proofAt] ?? 0, proofAt + 1];
  const database = capabilities & CAPABILITY.database ? textAt(body, next + length)[0] : '';
  return { user, usesPassword: length > 0, database };
}

export const accountOfHandshake = (body: Buffer): Account => accountAt(body, USER_AT, body.readUInt32LE(0));

/** The text of a COM_QUERY. From MySQL 8.0.23, query attributes may come before it. */
export function sqlOfQuery(body: Buffer, capabilities: number): string {
  const [count, setsAt] = lengthAt(body, 1);
  // A client may claim the capability before a server that lacks it. The number of sets is always 1.
  if (!(capabilities & CAPABILITY.attributes) || body[setsAt] !== 1) return body.toString('utf8', 1);
  const nullsAt = setsAt + 1;
  let at = count === 0 ? nullsAt : nullsAt + Math.ceil(count / 8) + 1;
  const types: number[] = [];
  for (let index = 0; index < count; index += 1) {
    const isNull = (body[nullsAt + (index >> 3)] ?? 0) & (1 << (index % 8));
    if (!isNull) types.push(body[at] ?? 0);
    at = afterCounted(body, at + 2);
  }
  for (const size of types.map((type) => VALUE_SIZES[type]))
    at = size === undefined ? afterCounted(body, at) : at + size;
  return body.toString('utf8', at);
}
