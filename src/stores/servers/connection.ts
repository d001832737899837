import type { Refusal } from '../../model/server-use.js';
import type { Target } from './address.js';

/** A database past this is not copied. */
export const LARGEST_MB = 100;
export const CONNECT_MS = 5000;
/** A test may have left a transaction open, whose locks would be waited for forever. */
export const LOCK_SECONDS = 5;

/** A table, materialized view, sequence or key, without its contents; or the definition of an object of the schema. */
export interface Heading {
  kind: 'table' | 'view' | 'sequence' | 'key' | 'definition';
  name: string;
  /** How the server's statements name it, and what else they need. Where this differs, the schema has changed. */
  shape: string[];
  /** It differs whenever the contents do. Undefined where only reading them tells. */
  stamp?: string;
  /** What sets it apart from the plain ones of its kind. For a definition in PostgreSQL, its catalogue. */
  variety?: string;
  /** An object that all databases of the server share, such as a role. */
  isServerWide?: boolean;
}

export interface Entry extends Heading {
  /**
   * As text that the server takes back. Empty for a key that does not exist. For a definition, they tell the
   * very object from one that was made anew, and then have a fingerprint of all that the server knows of it.
   */
  rows: string[];
}

/** A statement that names `source` can change the entry `name`. */
export interface Link {
  name: string;
  source: string;
  /** Only by taking rows from it or changing them, as a foreign key does. */
  cascades?: boolean;
}

/** Another connection to the database, which is waiting for its client. */
export interface Session {
  idleMs: number;
  ageMs?: number;
}

export interface Connection {
  /** It can hold the locks of all the server's databases. */
  readonly isAside: boolean;
  /** Tables come and go like keys: one that does not exist is read, and written, as one without rows. */
  readonly isSchemaless?: boolean;
  /** The same for every address of this database, which is one of this server's. */
  identity(database: string): Promise<string>;
  /** Keeps other runs of mtbisect away until it is closed. False if one has the database. */
  lock(identity: string): Promise<boolean>;
  /** A pooler stands between, so the session and its locks would outlast the connection. */
  isPooled?(): Promise<boolean>;
  /** The names of all that the server has. */
  databases?(): Promise<string[]>;
  sessions?(): Promise<Session[]>;
  /** Throws `Refused` for a database that is too large to copy, or closed to us. */
  checkSize(): Promise<void>;
  /** For Redis, `keys` are listed in place of those that exist. */
  list(keys?: string[]): Promise<Heading[]>;
  /** For Redis: the keys that these logged commands write, where `earlier` are those that there were. */
  keysWrittenBy?(commands: string[][], earlier: string[]): Promise<string[]>;
  read(headings: Heading[]): Promise<Entry[]>;
  /**
   * All or nothing, as far as the server can. Says whether triggers or cascades may have changed other tables.
   * A view can only be refreshed, which need not give these rows.
   */
  write(entries: Entry[]): Promise<{ hadSideEffects: boolean }>;
  /** Throws what writing these tables would, and changes none of them. */
  rehearse?(tables: Entry[]): Promise<void>;
  /** Where all changes can be taken back: those of the action are, unless it says to keep them. */
  tentatively?(action: () => Promise<boolean>): Promise<void>;
  /** Without this, such a connection has changed nothing but counters. */
  commit?(): Promise<void>;
  links?(): Promise<Link[]>;
  /** It differs whenever the definitions do, and is quicker to get. */
  schemaStamp?(): Promise<string>;
  /** The objects of the schema, each named by its type and itself, with a digest for its shape. */
  definitions?(): Promise<Entry[]>;
  /** Drops these. False if the server refuses. Only within `tentatively` may it take more, or less. */
  drop?(definitions: Entry[]): Promise<boolean>;
  close(): Promise<void>;
}

export class Refused extends Error {
  readonly refusal: Refusal;
  /** What must come before the copy can be put back, where more rights would not help. */
  readonly remedy: string | undefined;

  constructor(why: 'too-large' | 'no-rights' | 'not-saved' | 'cannot-come-back', detail: string, remedy?: string) {
    super(detail);
    this.remedy = remedy;
    this.refusal = { why, detail };
  }
}

/** The system's codes, those of PostgreSQL and MySQL for a server that goes down, and the clients' own words. */
const LOST =
  /^(E[A-Z]+|EAI_AGAIN|08...|57P0.|PROTOCOL_\w+|ER_SERVER_SHUTDOWN|ER_CONNECTION_KILLED)$|^Mongo(Network|ServerSelection)|connection (terminated|is closed|error|lost)|closed state|timeout expired/i;

/** Or else the server has answered, and refused. */
export function isConnectionLost(error: unknown): boolean {
  const { code, name, message } = error as NodeJS.ErrnoException;
  return !(error instanceof Refused) && [code, `${name}: ${message}`].some((text) => LOST.test(String(text)));
}

export function requireSmallEnough(bytes: number): void {
  const megabytes = bytes / 2 ** 20;
  if (megabytes > LARGEST_MB)
    throw new Refused('too-large', `${Math.round(megabytes)} MB, and the limit is ${LARGEST_MB} MB`);
}

export const sameRows = (left: string[], right: string[]): boolean =>
  left.length === right.length && left.every((row, at) => row === right[at]);

export const sameInAnyOrder = (left: string[], right: string[]): boolean => sameRows(left.toSorted(), right.toSorted());

/** Those of `rows` that `others` lacks. A row counts as often as it is there. */
export function rowsWithout(rows: string[], others: string[]): string[] {
  const left = new Map<string, number>();
  for (const row of others) left.set(row, (left.get(row) ?? 0) + 1);
  return rows.filter((row) => (left.set(row, (left.get(row) ?? 0) - 1).get(row) ?? 0) < 0);
}

/** Before a commit: triggers and rules may have made something else of the rows. */
export function requireAsWritten(written: Entry[], read: Entry[], remedy?: string): void {
  const wrong = written.find(({ rows }, at) => !sameInAnyOrder(rows, read[at]?.rows ?? []));
  if (wrong)
    throw new Refused(
      'no-rights',
      `a trigger or a constraint changes the rows of ${wrong.name} as they are put back`,
      remedy,
    );
}

/** `aside` connects outside the database where it can, so that the tests may still drop that. */
export type Connect = (target: Target, aside?: boolean) => Promise<Connection>;
