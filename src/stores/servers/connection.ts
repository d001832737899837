import type { Refusal } from '../../model/server-use.js';
import type { Target } from './address.js';

/** A database past this is not copied. */
export const LARGEST_MB = 100;
export const CONNECT_MS = 5000;
/** A test may have left a transaction open, whose locks would be waited for forever. */
export const LOCK_SECONDS = 5;

/** A table, sequence or key, without its contents. */
export interface Heading {
  kind: 'table' | 'sequence' | 'key';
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

export interface Connection {
  /** The same for every address of this database. */
  identity(): Promise<string>;
  /** Keeps other runs of mtbisect away until it is closed. False if one has the database. */
  lock(identity: string): Promise<boolean>;
  /** Throws `Refused` for a database that is too large to copy. */
  checkSize(): Promise<void>;
  /** For Redis, `keys` are listed in place of those that exist. */
  list(keys?: string[]): Promise<Heading[]>;
  read(headings: Heading[]): Promise<Entry[]>;
  /** All or nothing, as far as the server can. Says whether triggers or cascades may have changed other tables. */
  write(entries: Entry[]): Promise<{ hadSideEffects: boolean }>;
  close(): Promise<void>;
}

export class Refused extends Error {
  readonly refusal: Refusal;

  constructor(why: 'too-large' | 'no-rights', detail: string) {
    super(detail);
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

/** Before a commit: triggers and rules may have made something else of the rows. */
export function requireAsWritten(written: Entry[], read: Entry[]): void {
  const wrong = written.find(({ rows }, at) => !sameRows(rows.toSorted(), read[at]?.rows.toSorted() ?? []));
  if (wrong)
    throw new Refused('no-rights', `a trigger or a constraint changes the rows of ${wrong.name} as they are put back`);
}

/** `aside` connects outside the database where it can, so that the tests may still drop that. */
export type Connect = (target: Target, aside?: boolean) => Promise<Connection>;
