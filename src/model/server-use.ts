/** What a write can do to the rows of a table, or to a key as a whole. */
export type Verb = 'adds' | 'removes' | 'changes';

/** A test or a run lists no more uses than this. */
export const MOST_USES = 200;

/** What a test did with one table or key. */
export interface ServerUse {
  /** The database's URL, without credentials. */
  server: string;
  /** A table without its schema, or a key. `*` stands for all keys. */
  entry: string;
  /** `write` was not committed. */
  access: 'read' | 'write' | 'commit';
  /** Undefined for a write that may do any of them. */
  verb?: Verb;
  site?: { file: string; line: number };
  /** It happened outside the test, in a hook before or after it or as its file loaded. */
  inHook?: boolean;
}

/** The tests have reached a service whose state mtbisect cannot see. */
export interface ServiceUse {
  /** `host:port`, or the path of a socket file. */
  place: string;
  port?: number;
  lane: string;
  /** Undefined outside the tests, in a hook or as a file loaded. */
  file?: string;
}

/** Why a server is not put back. */
export type Refusal =
  | { why: 'switched-off' | 'not-local' | 'not-named-test' }
  | {
      why: 'too-large' | 'unreachable' | 'no-rights' | 'not-saved' | 'other-client' | 'cannot-come-back';
      detail: string;
    };

export function overlaps(one: ServerUse, other: ServerUse): boolean {
  return one.server === other.server && (one.entry === other.entry || one.entry === '*' || other.entry === '*');
}
