// A change to a collection of MongoDB. A document's values may be private, so documents are only counted.

import type { SeenChange, TableEffect } from '../../model/leak.js';
import { counted } from '../../text/terminal.js';
import { titleOf } from './address.js';
import type { Drift } from './checkpoint.js';
import type { Entry } from './connection.js';
import { documentsAmong } from './mongo-rows.js';
import { effectOnRows } from './row-counts.js';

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

function effectOf(drift: Drift): Pick<TableEffect, 'verb' | 'count'> {
  const { before, after } = drift;
  if (after.rows.length === 0) return { verb: 'drops' };
  const verb = before.rows.length === 0 ? 'creates' : before.rows[0] === after.rows[0] ? 'reorders' : 'redefines';
  return effectOnRows(driftOfDocuments(drift)) ?? { verb };
}

export function changeOfCollection(url: string, drift: Drift): Partial<SeenChange> {
  const [was, is] = [textOf(drift.before), textOf(drift.after)];
  return {
    kind: 'documents',
    label: `collection ${drift.after.name} in ${titleOf(url)}`,
    before: was,
    after: was === is ? `${is}, changed` : is,
    effect: { name: drift.after.name, unit: 'document', ...effectOf(drift) },
  };
}
