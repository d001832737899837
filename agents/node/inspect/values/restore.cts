import { descriptorOf } from './members.cjs';

export type Restore = () => void;

export function keepProperty(owner: object, key: PropertyKey): Restore {
  const descriptor = descriptorOf(owner, key);
  return () => (descriptor ? Reflect.defineProperty(owner, key, descriptor) : Reflect.deleteProperty(owner, key));
}

/** Replaces what an array or a Set holds. */
export function refill(collection: object, items: unknown[]): void {
  if (Array.isArray(collection)) {
    collection.length = 0;
    for (const item of items) Array.prototype.push.call(collection, item);
  } else {
    Set.prototype.clear.call(collection);
    for (const item of items) Set.prototype.add.call(collection, item);
  }
}
