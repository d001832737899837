import type { Query } from '../../../../src/protocol/servers.cjs';

export type Statement = Pick<Query, 'sql' | 'words' | 'command'> & { connection?: string };

export interface Listener {
  /** Called before the server has the whole of it. */
  statement(database: string, statement: Statement): void;
  /** The server has refused the last statement, which may have named a `connection` of its own. */
  refused(connection?: string): void;
}

export interface Login {
  user?: string;
  /** Where it is on the wire. */
  password?: string;
  /** The client has proved that it has one, without showing it. */
  usesPassword?: boolean;
  authSource?: string;
}

interface Direction {
  take(piece: Buffer): void;
}

/** Follows both directions of one connection, in pieces of any size. It keeps no piece, as clients reuse their buffers. */
export abstract class Decoder {
  readonly login: Login = {};
  protected abstract readonly outgoing: Direction;
  protected abstract readonly incoming: Direction;

  constructor(protected readonly listener: Listener) {}

  sending(bytes: Buffer): void {
    this.outgoing.take(bytes);
  }

  received(bytes: Buffer): void {
    this.incoming.take(bytes);
  }
}

export const LONGEST_SQL = 4000;
/** Enough of a message for its names and for `LONGEST_SQL` characters of UTF-8. */
export const KEPT_BYTES = 4 * LONGEST_SQL + 1000;

/** The text up to the next zero byte, and the position after that. */
export function textAt(bytes: Buffer, from: number): [text: string, next: number] {
  const zero = bytes.indexOf(0, from);
  const end = zero < 0 ? bytes.length : zero;
  return [bytes.toString('utf8', from, end), end + 1];
}
