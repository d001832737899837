// How an agent tells the driver of the database servers that the tests use, and of the moments at which it waits.
//
// What the tests send goes into `query` events. But the driver must copy a server before the first write, so for that
// the agent makes a request and waits. It writes `NAME.tmp` in the folder that the variable names, with a NAME that
// no other process uses, renames it to `NAME.request`, and blocks until `NAME.answer` exists or the folder is gone.
// Without the variable, an agent does not watch servers.

import type { Change } from './job.cjs';

export const SERVERS_VARIABLE = 'MTBISECT_SERVERS';

export interface ServerAddress {
  kind: 'postgres' | 'mysql' | 'redis' | 'mongodb';
  /** A host with a port, or else `socket`: the path of the socket file itself. */
  host?: string;
  port?: number;
  socket?: string;
  /** For Redis, the number as text. */
  database: string;
}

export type ServiceAddress = Pick<ServerAddress, 'host' | 'port' | 'socket'>;

/** They travel only in requests, which the driver deletes as it reads them. */
export interface Credentials {
  user?: string;
  password?: string;
  tls?: boolean;
  /** For MongoDB: the database in which the user is defined. */
  authSource?: string;
}

export type ServerRequest =
  /**
   * Once for each process, address and stage, before a statement is sent. Redis commands that only set a connection up
   * (AUTH, HELLO, SELECT, CLIENT, INFO, PING, QUIT) are no statements.
   * - `boot`: the first statement, if no test has started in this process yet.
   * - `tests`: the first statement since the first test started.
   * - `warm`: the first that may write, in a warm process before it takes a job. A `boot` comes before it.
   */
  | { stage: 'boot' | 'tests' | 'warm'; address: ServerAddress; credentials: Credentials }
  /** Before a `DROP DATABASE`. The address is that of the database to be dropped. */
  | { stage: 'drop'; address: ServerAddress }
  /** For an inspection with `pauses`: at the start of its stretch, and at its end, after the agent's own undoing. */
  | { stage: 'stretch-start' | 'stretch-end' }
  /** Before a look undoes these changes. */
  | { stage: 'undoing'; changes: Change[] }
  /** A warm process in this folder has booted, and has not taken a job yet. */
  | { stage: 'booted'; root: string };

export interface ServerAnswer {
  /** For Redis: a file to append each statement to before it is sent, as a line of JSON like a `Query`'s `words`. */
  log?: string;
  /** The statement must not be sent: the agent kills its process. */
  stop?: boolean;
  /** For `undoing`: the positions of the changes that must stay. */
  spared?: number[];
}

/** What a command of MongoDB does in one database. `*` stands for all collections. */
export interface MongoCommand {
  /** Its own, or `upsert`, `delete` or `startTransaction` where an option makes it one. */
  name: string;
  reads: string[];
  writes: string[];
}

/** One statement, sent before the server gets it. A read that the same test has sent already may be left out. */
export interface Query {
  address: ServerAddress;
  /** Tells the connections of a lane apart, as each has its own transaction. */
  connection: string;
  /** SQL, up to 4,000 characters, transaction control included. For a prepared statement, at each execution. */
  sql?: string;
  /**
   * A Redis command and its arguments, each with its bytes as Latin-1 characters. An argument of more than 1,000
   * bytes is shortened, as `redis-words.cts` says.
   */
  words?: string[];
  /** In a transaction of MongoDB, `connection` names that and not the socket. */
  command?: MongoCommand;
  /** For one that may write: the line of a test file that led to it, or else the innermost of the project. */
  site?: { file: string; line: number };
}
