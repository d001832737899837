import { isBlackBox, isInspectable, isObject } from '../values/members.cjs';
import type { Restore } from '../values/restore.cjs';
import { Baseline, undo } from './baseline.cjs';
import { entries, items, time } from './collections.cjs';
import { TURN, type Walkable } from './facet.cjs';
import { namedProperties } from './properties.cjs';
import { Walk } from './walk.cjs';

/** As deep as a value is rendered. */
const BUDGET = { objects: 2000, levels: 3, seconds: Infinity };
const DATA: Walkable = {
  facetsOf: ({ value }) =>
    typeof value === 'object' && isInspectable(value) && !isBlackBox(value)
      ? [namedProperties, items, entries, time]
      : [],
};

/** Remembers what a value holds, to put that back into the very same objects. */
export function preserve(value: unknown): Restore {
  const baseline = new Baseline();
  const root = { key: '', name: { text: '', kind: '', distance: 0 }, turn: TURN.own } as const;
  new Walk(DATA, baseline, BUDGET).extend(isObject(value) ? [{ ...root, value }] : []);
  return () => undo(baseline.differences());
}
