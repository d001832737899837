// Tells whether a database has clients besides the tests. No server says who wrote a row, so this goes by signs.
import { setTimeout as delay } from 'node:timers/promises';
import type { Target } from './address.js';
import { type Checkpoint, type Drift, idOf } from './checkpoint.js';
import { connected } from './connect.js';
import type { Link, Session } from './connection.js';

/** Time enough for the sessions of a run to end, and for a busy client to write again. */
const QUIET_MS = 400;

/** What the runs so far have been seen to do with one database. */
export interface Authorship {
  /** The tables that their statements have written to, committed or not. */
  named: Set<string>;
  committed: Set<string>;
  /** They may have written without naming the table, or where no agent sees it. */
  mayWriteUnnamed: boolean;
  /** Nothing is known of what the last run wrote. */
  hadNoAgent?: boolean;
  /** A run was ended before it could tell, so there may be more. */
  isIncomplete: boolean;
  /** How many connections to the server our own processes hold now, at most. */
  ownConnections(): number;
}

/** Objects through which a write to one table reaches another. */
const PASSES_WRITES_ON = /^(trigger|rule|view|event trigger) /;

/** As statements are noted: without the schema, in lower case. */
export const plainNameOf = (table: string): string => table.split('.').at(-1)?.toLowerCase() ?? table;

/** The tables that have changed, though no statement of the tests leads to them. */
export function unexplained(drifts: Drift[], named: Set<string>, links: Link[]): string[] {
  const reached = new Set([...named].map(plainNameOf));
  for (const known of reached)
    for (const { name, source } of links) if (plainNameOf(source) === known) reached.add(plainNameOf(name));
  const tables = drifts.flatMap(({ after }) => (after.kind === 'table' ? after.name : []));
  return reached.has('*') ? [] : tables.filter((name) => !reached.has(plainNameOf(name)));
}

/** Of the sessions that have been used `within` the last milliseconds, one is older than we are, or too many are left. */
export function includesStranger(sessions: Session[], within: number, ownConnections: () => number): boolean {
  const used = sessions.filter(({ idleMs }) => idleMs < within);
  if (used.some(({ ageMs = 0 }) => ageMs > performance.now())) return true;
  return used.length > 0 && used.length > ownConnections();
}

/** After `compare`: all that differs from the checkpoint, by name. */
export const differencesOf = ({ altered }: Checkpoint, drifts: Drift[]): string[] => [
  ...altered,
  ...drifts.map(({ after }) => idOf(after)),
];

export class OtherClients {
  /** What differed at the last look. Of any other difference it is not known whose it is. */
  weighed = new Set<string>();
  private lookedAt = Date.now();
  private hasListened = false;

  constructor(private readonly target: Target) {}

  /** Between two runs. Says why to put the database back might cost another client its rows, if it might. */
  async sign(checkpoint: Checkpoint, authorship: Authorship): Promise<string | undefined> {
    const { target, lookedAt } = this;
    this.lookedAt = Date.now();
    const look = (from: Checkpoint): Promise<{ drifts: Drift[]; isShared: boolean }> =>
      connected(target, async (connection) => {
        const sessions = (await connection.sessions?.()) ?? [];
        const isShared = includesStranger(sessions, Date.now() - lookedAt, authorship.ownConnections);
        return { drifts: await from.compare(connection), isShared };
      });
    const { drifts, isShared } = await look(checkpoint);
    this.weighed = new Set(differencesOf(checkpoint, drifts));
    if (this.weighed.size === 0) return undefined;
    const { named, mayWriteUnnamed, isIncomplete } = authorship;
    const isDirect = !mayWriteUnnamed && !checkpoint.entries.some(({ name }) => PASSES_WRITES_ON.test(name));
    if (named.size === 0 && !mayWriteUnnamed) return 'it has changed, though the tests were only seen to read it';
    if (isDirect && !isIncomplete && unexplained(drifts, named, []).length > 0) {
      const links = await connected(target, async (connection) => connection.links?.() ?? []);
      const [table] = unexplained(drifts, named, links);
      if (table) return `${table} has changed, and the tests were not seen to write to it`;
    }
    if (!isShared && this.hasListened) return undefined;
    this.hasListened = true;
    await delay(QUIET_MS);
    const later = await look(checkpoint.with(drifts));
    if (later.isShared) return 'another client has used it during the run';
    const [moved] = authorship.ownConnections() === 0 ? later.drifts : [];
    return moved && `${moved.after.name} has changed while no test ran`;
  }
}
