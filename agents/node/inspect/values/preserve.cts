import { attempt } from '../attempt.cjs';
import {
  descriptorOf,
  isBlackBox,
  isDate,
  isInspectable,
  isMap,
  itemsOf,
  keysOf,
  ownValue,
  sizeOf,
} from './members.cjs';

const DEEPEST = 4;
const MOST_OBJECTS = 2000;
const MOST_ITEMS = 100_000;

export type Restore = () => void;

export function keepProperty(owner: object, key: PropertyKey): Restore {
  const descriptor = descriptorOf(owner, key);
  return () => (descriptor ? Reflect.defineProperty(owner, key, descriptor) : Reflect.deleteProperty(owner, key));
}

/** Replaces what an array, Map or Set holds, with items as `itemsOf` gives them. */
export function refill(collection: object, items: unknown[]): void {
  if (Array.isArray(collection)) {
    collection.length = 0;
    for (const item of items) Array.prototype.push.call(collection, item);
  } else if (isMap(collection)) {
    Map.prototype.clear.call(collection);
    for (let at = 0; at < items.length; at += 2) Map.prototype.set.call(collection, items[at], items[at + 1]);
  } else {
    Set.prototype.clear.call(collection);
    for (const item of items) Set.prototype.add.call(collection, item);
  }
}

function keepOne(value: object): { restore: Restore; inner: unknown[] } {
  if (isDate(value)) {
    const time = Date.prototype.getTime.call(value);
    return { restore: () => Date.prototype.setTime.call(value, time), inner: [] };
  }
  const items = itemsOf(value, 2 * MOST_ITEMS);
  if (items) return { restore: sizeOf(value) > MOST_ITEMS ? () => {} : () => refill(value, items), inner: items };
  const keys = new Set(keysOf(value));
  const properties = [...keys].map((key) => keepProperty(value, key));
  const restore = (): void => {
    for (const key of keysOf(value)) if (!keys.has(key)) Reflect.deleteProperty(value, key);
    for (const property of properties) property();
  };
  return { restore, inner: [...keys].map((key) => ownValue(value, key)) };
}

/** Remembers what a value holds, as deep as it is rendered, to put that back into the very same objects. */
export function preserve(root: unknown): Restore {
  const restores = new Map<object, Restore>();
  let level = [root];
  for (let depth = 0; depth < DEEPEST; depth += 1) {
    level = level.flatMap((value) => {
      if (typeof value !== 'object' || !isInspectable(value) || isBlackBox(value)) return [];
      if (restores.has(value) || restores.size >= MOST_OBJECTS) return [];
      const { restore, inner } = keepOne(value);
      restores.set(value, restore);
      return inner;
    });
  }
  return () => {
    for (const restore of restores.values()) attempt('restoring the contents of an object', restore);
  };
}
