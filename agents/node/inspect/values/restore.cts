import { descriptorOf, isMap } from './members.cjs';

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
