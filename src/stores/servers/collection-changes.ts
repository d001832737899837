// The words for a change to a collection of MongoDB. A document's values may be private, so documents are only counted.

import type { Change } from '../../protocol/job.cjs';
import { counted } from '../../text/terminal.js';
import { titleOf } from './address.js';
import type { Drift } from './checkpoint.js';
import { type Entry, rowsWithout } from './connection.js';
import { documentsAmong } from './mongo-rows.js';

export const holdsCollections = (url: string): boolean => url.startsWith('mongodb:');

/** Without the definition, which a first insert adds too. */
export function driftOfDocuments({ before, after }: Drift): Drift {
  return {
    before: { ...before, rows: documentsAmong(before.rows) },
    after: { ...after, rows: documentsAmong(after.rows) },
  };
}

const textOf = ({ rows }: Entry): string =>
  rows.length === 0 ? 'no collection' : counted(documentsAmong(rows).length, 'document');

function summaryOf(drift: Drift): string {
  const name = `\`${drift.after.name}\``;
  const { before, after } = driftOfDocuments(drift);
  const [added, removed] = [rowsWithout(after.rows, before.rows).length, rowsWithout(before.rows, after.rows).length];
  if (drift.after.rows.length === 0) return `It drops ${name}.`;
  if (added > 0 && removed > 0) return `It changes or replaces ${counted(removed, 'document')} in ${name}.`;
  if (added > 0) return `It leaves ${counted(added, 'document')} in ${name}.`;
  if (removed > 0) return `It removes ${counted(removed, 'document')} from ${name}.`;
  if (drift.before.rows.length === 0) return `It creates ${name}.`;
  const isRedefined = drift.before.rows[0] !== drift.after.rows[0];
  return `It changes the ${isRedefined ? 'indexes or options of' : 'order of the documents in'} ${name}.`;
}

export function wordsForCollection(
  url: string,
  drift: Drift,
): Pick<Change, 'kind' | 'label' | 'before' | 'after' | 'summary'> {
  const [was, is] = [textOf(drift.before), textOf(drift.after)];
  return {
    kind: 'documents',
    label: `collection ${drift.after.name} in ${titleOf(url)}`,
    before: was,
    after: was === is ? `${is}, changed` : is,
    summary: summaryOf(drift),
  };
}
