// Tables, sequences and keys take part in the search for the leak like any slot. The agent pauses at both ends of the
// stretch, and the driver compares and undoes them.

import type { Run } from '../../model/run.js';
import type { ServerUse } from '../../model/server-use.js';
import type { Change, Inspection } from '../../protocol/job.cjs';
import { testKey } from '../../protocol/test-key.cjs';
import { titleOf } from '../../stores/servers/address.js';
import { type Checkpoint, type Drift, idOf, isOnlyReordered } from '../../stores/servers/checkpoint.js';
import type { Entry } from '../../stores/servers/connection.js';
import type { Database } from '../../stores/servers/database.js';
import type { Servers } from '../../stores/servers/index.js';
import { counted } from '../../text/terminal.js';

const PREFIX = 'server ';
const KINDS = { table: 'rows', sequence: 'sequence', key: 'key' };

type OfStretch = Exclude<Inspection, { task: 'changes' }>;

const readable = ({ kind, name }: Entry): string => (kind === 'key' ? Buffer.from(name, 'latin1').toString() : name);

function countMissing(rows: string[], from: string[]): number {
  const left = new Map<string, number>();
  for (const row of from) left.set(row, (left.get(row) ?? 0) + 1);
  return rows.filter((row) => (left.set(row, (left.get(row) ?? 0) - 1).get(row) ?? 0) < 0).length;
}

/** A row's values may be private, so only rows are counted. */
function summaryOf(drift: Drift): string | undefined {
  const { before, after } = drift;
  if (after.kind !== 'table') return undefined;
  if (isOnlyReordered(drift)) return `It changes the order of the rows in \`${after.name}\`.`;
  const [added, removed] = [countMissing(after.rows, before.rows), countMissing(before.rows, after.rows)];
  if (removed === 0) return `It leaves ${counted(added, 'row')} in \`${after.name}\`.`;
  if (added === 0) return `It removes ${counted(removed, 'row')} from \`${after.name}\`.`;
  return `It changes or replaces ${counted(removed, 'row')} in \`${after.name}\`.`;
}

function textOf({ kind, rows }: Entry): string | undefined {
  if (kind === 'table') return counted(rows.length, 'row');
  if (kind === 'key') return rows[2];
  const [value, isUsed] = rows[0]?.split(' ') ?? [];
  return isUsed === 'true' ? `last gave ${value}` : `gives ${value} next`;
}

function changeOf({ url }: Database, drift: Drift): Change {
  const { before, after } = drift;
  const id = `${PREFIX}${url} ${idOf(after)}`;
  const [was, is] = [textOf(before), textOf(after)];
  return {
    id,
    holder: id,
    kind: KINDS[after.kind],
    label: `${after.kind} ${readable(after)} in ${titleOf(url)}`,
    before: was,
    after: was === is ? `${is}, changed` : is,
    distance: 0,
    summary: summaryOf(drift),
  };
}

/** A sequence is named after its table. */
function siteOf(id: string, uses: ServerUse[]): ServerUse['site'] {
  const [, , kind, ...words] = id.split(' ');
  const name = kind === 'key' ? words.join(' ') : (words.join(' ').split('.').at(-1) ?? '').toLowerCase();
  const fits = ({ entry }: ServerUse): boolean =>
    entry === name || entry === '*' || (kind === 'sequence' && /^_[^_]+_seq$/.test(name.replace(entry, '')));
  return uses.find((use) => use.site && fits(use) && (kind === 'sequence' || use.access === 'commit'))?.site;
}

/** The line is taken from the statements of the culprit, or for a hook or a file from those outside all tests. */
function linesOf(ids: string[], { stretch }: OfStretch, { tests, writes = [] }: Run): Run['inspected']['wrote'] {
  const own = tests.find(({ test }) => testKey(test) === testKey(stretch.test))?.uses ?? [];
  const uses = stretch.kind === 'test' ? own.filter(({ inHook }) => !inHook) : writes.filter(({ inHook }) => inHook);
  return ids.flatMap((id) => {
    const site = siteOf(id, uses);
    return site ? { id, ...site } : [];
  });
}

/** Runs an inspection, and adds the servers' part to what it saw. */
export async function withServerChanges(
  servers: Servers,
  inspection: OfStretch,
  launch: (inspection: OfStretch) => Promise<Run>,
): Promise<Run> {
  const all = 'ids' in inspection ? inspection.ids : [];
  const ids = all.filter((id) => id.startsWith(PREFIX));
  const forAgent = 'ids' in inspection ? { ...inspection, ids: all.filter((id) => !ids.includes(id)) } : inspection;
  const pauses =
    inspection.task === 'look' ? servers.databases.length > 0 : inspection.task === 'undo' && ids.length > 0;
  const marks = new Map<Database, Checkpoint>();
  const [changes, undone]: [Change[], string[]] = [[], []];
  servers.onPause = async (stage) => {
    if (stage === 'stretch-start')
      for (const database of servers.databases) {
        const mark = await database.mark();
        if (mark) marks.set(database, mark);
      }
    for (const [database, mark] of stage === 'stretch-end' ? marks : []) {
      const found = (await database.since(mark)).map((drift) => ({
        drift,
        change: changeOf(database, drift),
      }));
      changes.push(...found.map(({ change }) => change));
      const chosen = found.filter(({ change }) =>
        inspection.task === 'look' ? inspection.undo : ids.includes(change.id),
      );
      // A refusal, as for a foreign key or a lock, only means that these were not undone.
      if (chosen.length > 0 && (await database.putBack(chosen.map(({ drift }) => drift.before))))
        undone.push(...chosen.map(({ change }) => change.id));
    }
  };
  try {
    const run = await launch({ ...forAgent, pauses: pauses || undefined });
    const { inspected } = run;
    inspected.changes = [...changes, ...inspected.changes];
    inspected.undone = [...undone, ...inspected.undone];
    inspected.wrote.push(...linesOf(ids, inspection, run));
    return run;
  } finally {
    servers.onPause = undefined;
  }
}
