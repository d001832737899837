import type { TableEffect } from '../../model/leak.js';
import type { Drift } from './checkpoint.js';
import { rowsWithout } from './connection.js';

export function countsOf({ before, after }: Drift): { added: number; removed: number } {
  return { added: rowsWithout(after.rows, before.rows).length, removed: rowsWithout(before.rows, after.rows).length };
}

/** Undefined where the same rows are there. */
export function effectOnRows(drift: Drift): Pick<TableEffect, 'verb' | 'count'> | undefined {
  const { added, removed } = countsOf(drift);
  if (removed > 0) return { verb: added > 0 ? 'replaces' : 'removes', count: removed };
  return added > 0 ? { verb: 'adds', count: added } : undefined;
}
