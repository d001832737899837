// Tells a database's protocol from the first bytes that a client writes.
import type { ServerAddress } from '../../../src/protocol/servers.cjs';

export type Kind = ServerAddress['kind'];

const POSTGRES = { version: 3, tlsRequest: 80877103 };
const MYSQL = { protocol41: 0x200, fillerFrom: 13, fillerTo: 32, fixedPart: 36 };
/** The first message is an OP_QUERY or an OP_MSG that answers nothing, and says hello. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: the header is binary
const MONGO_HELLO = /^.{8}\0{4}[\xd4\xdd]\x07\0\0.*(hello|ismaster)\0/is;
const REDIS_COMMAND = /^\*\d+\r\n\$\d+\r\n/;

/** `undecided`: PostgreSQL's request for TLS. If the server declines, the start-up packet follows on the same socket. */
export function recognise(bytes: Buffer): Kind | 'undecided' | undefined {
  if (bytes.length < 8) return undefined;
  if (REDIS_COMMAND.test(bytes.toString('latin1', 0, 32))) return 'redis';
  if (bytes.readUInt32LE(0) === bytes.length && MONGO_HELLO.test(bytes.toString('latin1', 0, 64))) return 'mongodb';
  if (bytes.readUInt32BE(0) === bytes.length) {
    if (bytes.readUInt32BE(4) === POSTGRES.tlsRequest) return 'undecided';
    if (bytes.readUInt16BE(4) === POSTGRES.version && bytes.includes('user\0')) return 'postgres';
  }
  // MySQL's request for TLS ends with the fixed part. The whole response then comes on the TLS socket.
  const isHandshakeResponse =
    bytes.length > MYSQL.fixedPart &&
    bytes.readUIntLE(0, 3) === bytes.length - 4 &&
    (bytes.readUInt32LE(4) & MYSQL.protocol41) !== 0 &&
    bytes.subarray(MYSQL.fillerFrom, MYSQL.fillerTo).every((byte) => byte === 0);
  return isHandshakeResponse ? 'mysql' : undefined;
}
