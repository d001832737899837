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
}

export interface Entry extends Heading {
  /** As text that the server takes back. Empty for a key that does not exist. */
  rows: string[];
}

/** A statement that names `source` can change the entry `name`. */
export interface Link {
  name: string;
  source: string;
  /** Only by taking rows from it or changing them, as a foreign key does. */
  cascades?: boolean;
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
  /** Throws `Refused` for a database that is too large to copy. */
  checkSize(): Promise<void>;
  /** For Redis, `keys` are listed in place of those that exist. */
  list(keys?: string[]): Promise<Heading[]>;
  read(headings: Heading[]): Promise<Entry[]>;
  /**
   * All or nothing, as far as the server can. Says whether triggers or cascades may have changed other tables.
   * A view can only be refreshed, which need not give these rows.
   */
  write(entries: Entry[]): Promise<{ hadSideEffects: boolean }>;
  links(): Promise<Link[]>;
  /** The objects of the schema, each named by its type and itself, with a digest for its shape. */
  definitions(): Promise<Entry[]>;
  /** Drops some of these, and nothing else. False if the server refuses. */
  drop(definitions: Entry[]): Promise<boolean>;
  close(): Promise<void>;
}

export class Refused extends Error {
  readonly refusal: Refusal;
  /** What must come before the copy can be put back, where more rights would not help. */
  readonly remedy: string | undefined;

  constructor(why: 'too-large' | 'no-rights', detail: string, remedy?: string) {
    super(detail);
    this.remedy = remedy;
    this.refusal = { why, detail };
  }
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
