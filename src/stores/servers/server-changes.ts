// Tables, sequences and keys take part in the search for the leak like any slot. The agent pauses at both ends of the
// stretch, and the driver compares and undoes them.

import type { SeenChange, TableEffect } from '../../model/leak.js';
import type { Run } from '../../model/run.js';
import type { ServerUse, Verb } from '../../model/server-use.js';
import type { StretchInspection } from '../../protocol/job.cjs';
import { testKey } from '../../protocol/test-key.cjs';
import { counted } from '../../text/terminal.js';
import { titleOf } from './address.js';
import { type Checkpoint, type Drift, idOf, isOnlyReordered } from './checkpoint.js';
import { changeOfCollection, driftOfDocuments, holdsCollections } from './collection-changes.js';
import type { Entry, Link } from './connection.js';
import type { Database } from './database.js';
import type { Servers } from './index.js';
import { plainNameOf } from './other-clients.js';
import { countsOf, effectOnRows } from './row-counts.js';

const PREFIX = 'server ';

export const isServerId = (id: string): boolean => id.startsWith(PREFIX);

const readable = ({ kind, name }: Pick<Entry, 'kind' | 'name'>): string =>
  kind === 'key' ? Buffer.from(name, 'latin1').toString() : name;

function effectOf(drift: Drift): TableEffect | undefined {
  const { kind, name } = drift.after;
  if (kind !== 'table') return undefined;
  if (isOnlyReordered(drift)) return { name, unit: 'row', verb: 'reorders' };
  return { name, unit: 'row', verb: 'adds', count: 0, ...effectOnRows(drift) };
}

function textOf({ kind, rows }: Entry): string | undefined {
  if (kind === 'table' || kind === 'view') return counted(rows.length, 'row');
  if (kind === 'key') return rows[2];
  const [value, isUsed] = rows[0]?.split(' ') ?? [];
  return isUsed === 'true' ? `last gave ${value}` : `gives ${value} next`;
}

function changeOf({ url, isOwnServer }: Database, drift: Drift): SeenChange {
  const { before, after } = drift;
  // A server that the tests start has another port in each probe.
  const id = `${PREFIX}${isOwnServer ? titleOf(url) : url} ${idOf(after)}`;
  const [was, is] = [drift.isNew ? 'no table' : textOf(before), textOf(after)];
  return {
    id,
    holder: id,
    kind: after.kind === 'table' ? 'rows' : after.kind,
    label: `${after.kind} ${readable(after)} in ${titleOf(url)}`,
    before: was,
    after: was === is ? `${is}, changed` : is,
    distance: 0,
    effect: effectOf(drift),
    ...(holdsCollections(url) && changeOfCollection(url, drift)),
  };
}

/** A change that a trace wants the line of. */
interface Traced {
  id: string;
  drift: Drift;
  links: Link[];
}

/** The verbs of the writes that can have made this difference, the likeliest first. */
function verbsOf(drift: Drift): (Verb | undefined)[] {
  const { kind, rows } = drift.after;
  if (kind === 'key') return rows.length === 0 ? ['removes', undefined] : [undefined];
  if (kind === 'sequence') return ['adds', undefined, 'removes'];
  const { added, removed } = countsOf(drift);
  if (added > 0 && removed === 0) return ['adds', undefined];
  return added === 0 && removed > 0 ? ['removes', undefined] : ['changes', undefined, 'adds', 'removes'];
}

/** A write that names the entry itself, or else one that reaches it through links. */
function siteOf({ drift, links }: Traced, uses: ServerUse[]): ServerUse['site'] {
  const { kind } = drift.after;
  // No rollback takes a sequence back. If nothing was committed, the table has no transactions either, as in MyISAM.
  const outlastsRollback = kind === 'sequence' || !uses.some(({ access }) => access === 'commit');
  const writes = uses.filter(({ site, access }) => site && (outlastsRollback || access === 'commit'));
  const mayCascade = kind === 'table' && countsOf(drift).removed > 0;
  const reached = new Map([[drift.after.name, verbsOf(drift)]]);
  for (const [name, verbs] of reached) {
    const named = kind === 'key' ? readable({ kind, name }) : plainNameOf(name);
    const own = writes.filter(
      ({ entry, server }) => entry === (holdsCollections(server) ? name : named) || entry === '*',
    );
    const [write] = verbs.flatMap((verb) => own.filter((use) => use.verb === verb));
    if (write) return write.site;
    for (const { source, cascades } of links.filter((link) => link.name === name && !reached.has(link.source)))
      if (!cascades || mayCascade) reached.set(source, cascades ? verbs.filter((verb) => verb !== 'adds') : verbs);
  }
  return undefined;
}

/** What a stretch does to the databases. */
export class ServerStretch {
  readonly changes: SeenChange[] = [];
  readonly undone: string[] = [];
  private readonly marks = new Map<Database, Checkpoint | undefined>();
  private readonly traced: Traced[] = [];

  constructor(
    private readonly servers: Servers,
    private readonly inspection: StretchInspection,
  ) {}

  async start(): Promise<void> {
    for (const database of this.servers.databases) this.marks.set(database, await database.mark());
  }

  async finish(): Promise<void> {
    for (const database of this.servers.databases) await this.finishFor(database);
  }

  /** The line is taken from the statements of the culprit, or for a hook or a file from those outside all tests. */
  linesIn({ tests, writes = [] }: Run): Run['inspected']['wrote'] {
    const { stretch } = this.inspection;
    const own = tests.find(({ test }) => testKey(test) === testKey(stretch.test))?.uses ?? [];
    const uses = stretch.kind === 'test' ? own.filter(({ inHook }) => !inHook) : writes.filter(({ inHook }) => inHook);
    return this.traced.flatMap((one) => {
      const site = siteOf(one, uses);
      return site ? { id: one.id, ...site } : [];
    });
  }

  private async finishFor(database: Database): Promise<void> {
    const { inspection } = this;
    const drifts = await database.since(this.marks.get(database));
    const found = drifts.map((drift) => ({ drift, change: changeOf(database, drift) }));
    const chosen = found.filter(({ change }) =>
      'ids' in inspection ? inspection.ids.includes(change.id) : inspection.task === 'look' && inspection.undo,
    );
    this.changes.push(...found.map(({ change }) => change));
    if (chosen.length === 0) return;
    if (inspection.task === 'trace') {
      const links = await database.links();
      const plain = holdsCollections(database.url) ? driftOfDocuments : (drift: Drift): Drift => drift;
      this.traced.push(...chosen.map(({ drift, change }) => ({ id: change.id, drift: plain(drift), links })));
    }
    // A refusal, as for a foreign key or a lock, only means that these were not undone.
    else if (await database.putBack(chosen.map(({ drift }) => drift.before)))
      this.undone.push(...chosen.map(({ change }) => change.id));
  }
}
