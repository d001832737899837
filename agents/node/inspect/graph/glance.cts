// The walk at its cheapest, to run after every test: it needs no engine, renders nothing, and stays near the roots.
import type { ChangesRules } from '../../../../src/protocol/job.cjs';
import { facetOf } from '../kinds/kind.cjs';
import { emitterListeners } from '../kinds/listeners.cjs';
import {
  ABSENT,
  GETTER,
  isBlackBox,
  isInspectable,
  isObject,
  itemsOf,
  keysOf,
  ownValue,
  sameItems,
  sizeOf,
} from '../values/members.cjs';
import { Baseline } from './baseline.cjs';
import {
  type Difference,
  type Facet,
  labelOf,
  type Name,
  type Place,
  type Root,
  type Slot,
  type Walkable,
} from './facet.cjs';
import { namedProperties } from './properties.cjs';
import { Walk } from './walk.cjs';

const listeners = facetOf(emitterListeners);

/** A collection is one slot, and its items go by its name: the key of a Map is a value, which no label may show. */
const startOfCollection = (most: number): Facet<unknown[]> => ({
  id: 'start',
  read: ({ value }) => new Map([['', [sizeOf(value), ...(itemsOf(value, most) ?? [])]]]),
  same: sameItems,
  children: (contents) => new Map(contents.get('')?.entries()),
  name: (owner) => owner,
});

/** Most functions hold no state, and watching them all would cost more than everything else. */
function isStatelessFunction(value: object, keys: string[]): boolean {
  if (typeof value !== 'function' || keys.some((key) => key !== 'prototype')) return false;
  const prototype = ownValue(value, 'prototype');
  return !isInspectable(prototype) || keysOf(prototype).length <= 1;
}

const nameOf = ({ via, root }: Place): Name => (via ? nameOfSlot(via, ABSENT) : root.name);
const nameOfSlot = (slot: Slot, held: unknown): Name => slot.facet.name(nameOf(slot.owner), slot, held);

function heldValue(difference: Difference, held: unknown): unknown {
  return held === ABSENT ? undefined : difference.facet.value?.(held, difference);
}

export class Glance implements Walkable {
  private readonly baseline = new Baseline();
  private readonly collection: Facet;

  constructor(private readonly rules: ChangesRules) {
    this.collection = startOfCollection(rules.mostItems);
  }

  facetsOf({ value, via, root }: Place): Facet[] {
    if (!via && (root.facets || root.skips)) return root.facets ?? [namedProperties];
    if (!isInspectable(value) || isBlackBox(value)) return [];
    if (itemsOf(value, 0)) return [this.collection];
    const keys = keysOf(value);
    return keys.length > this.rules.mostMembers || isStatelessFunction(value, keys) ? [] : [namedProperties, listeners];
  }

  extend(roots: Root[]): this {
    new Walk(this, this.baseline, this.rules.walk).extend(roots);
    return this;
  }

  /** The labels of what has changed since the last call. What a property has newly got is watched from now on. */
  changes(): string[] {
    return this.baseline.differences({ moveOn: true }).flatMap((difference) => {
      const { owner, facet, before, after } = difference;
      const name = nameOfSlot(difference, after === ABSENT ? before : after);
      if (facet !== namedProperties) return labelOf(name);
      const value = heldValue(difference, after);
      const { key, turn, levelsOfNew = owner.root.levels ?? this.rules.walk.levels } = owner.root;
      const levels = levelsOfNew - owner.depth - 1;
      if (isObject(value) && value !== GETTER && levels >= 0) this.extend([{ key, value, name, turn, levels }]);
      // Clean-up often leaves `undefined` where there was no property.
      return value === undefined && heldValue(difference, before) === undefined ? [] : labelOf(name);
    });
  }
}
