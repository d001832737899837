// Notices changes cheaply enough to run after every test: it renders nothing, and compares members by identity.
import { Accessor, descriptorOf, isBlackBox, isInspectable, itemsOf, readMember, sizeOf } from './values/members.cjs';

interface Position {
  label: string;
  file?: string;
  /** How many levels below it are watched. */
  depth: number;
  /** The same for members that appear later, where that differs. */
  depthOfNew?: number;
  /** Members whose presence is watched, but not their value. */
  unread?: RegExp;
}

interface Watched extends Position {
  object: object;
  /** Undefined for a collection, whose size and items are the values. */
  keys: string[] | undefined;
  values: unknown[];
}

const UNREAD = Symbol('unread');
const MOST_OBJECTS = 20_000;
const MOST_MEMBERS = 1000;
const MOST_ITEMS = 50;
const { getOwnPropertyNames, is } = Object;
const OF_EVERY_FUNCTION = /^(length|name|arguments|caller)$/;

function identityOf(object: object, key: string): unknown {
  const descriptor = descriptorOf(object, key);
  return descriptor?.get ?? descriptor?.value;
}

function watchedValue(object: object, key: string, { unread }: Position): unknown {
  return unread?.test(key) ? UNREAD : identityOf(object, key);
}

function contentsOf(collection: object): unknown[] | undefined {
  const items = itemsOf(collection, MOST_ITEMS);
  return items && [sizeOf(collection), ...items];
}

export class Fingerprint {
  private readonly seen = new WeakSet<object>();
  private readonly watched: Watched[] = [];

  constructor(private readonly isNoise: (key: string, value: unknown) => boolean) {}

  add(object: unknown, position: Position): void {
    if (!isInspectable(object) || this.seen.has(object) || this.watched.length >= MOST_OBJECTS) return;
    this.seen.add(object);
    if (position.depth > 0 && isBlackBox(object)) return;
    const contents = contentsOf(object);
    if (contents) {
      this.watched.push({ ...position, object, keys: undefined, values: contents });
      for (const item of position.depth > 0 ? contents : []) this.add(item, { ...position, depth: position.depth - 1 });
      return;
    }
    const keys = getOwnPropertyNames(object);
    if (keys.length > MOST_MEMBERS || isStatelessFunction(object, keys)) return;
    const watched = { ...position, object, keys, values: keys.map((key) => watchedValue(object, key, position)) };
    this.watched.push(watched);
    for (const key of keys) this.addMember(watched, key, position.depth);
  }

  /** The labels of what has changed since the last call. */
  changes(): string[] {
    const labels: string[] = [];
    for (let at = 0, end = this.watched.length; at < end; at += 1) {
      const watched = this.watched[at] as Watched;
      for (const label of this.compare(watched)) labels.push(watched.file ? `${label} in ${watched.file}` : label);
    }
    return labels;
  }

  private addMember({ object, label, file }: Watched, key: string, depth: number): void {
    if (depth <= 0 || key === 'constructor') return;
    const value = readMember(object, key);
    if (value instanceof Accessor || this.isNoise(key, value)) return;
    this.add(value, { label: memberLabel(label, key), file, depth: depth - 1 });
  }

  private compare(watched: Watched): string[] {
    const { object, keys, values, label } = watched;
    if (!keys) {
      const now = contentsOf(object) ?? [];
      watched.values = now;
      return now.length === values.length && now.every((item, at) => is(item, values[at])) ? [] : [label];
    }
    const names = getOwnPropertyNames(object);
    let same = names.length === keys.length;
    for (let at = 0; same && at < keys.length; at += 1)
      same = values[at] === UNREAD || is(identityOf(object, keys[at] as string), values[at]);
    if (same) return [];
    const before = new Map(keys.map((key, at) => [key, values[at]]));
    const after = new Map(names.map((key) => [key, watchedValue(object, key, watched)]));
    Object.assign(watched, { keys: names, values: [...after.values()] });
    const changed = [...new Set([...keys, ...names])].filter(
      (key) => !is(before.get(key), after.get(key)) && !this.isNoise(key, after.get(key)),
    );
    for (const key of changed) this.addMember(watched, key, watched.depthOfNew ?? watched.depth);
    return changed.map((key) => memberLabel(label, key));
  }
}

function memberLabel(owner: string, key: string): string {
  return owner ? `${owner}.${key}` : key;
}

/** Most functions hold no state, and watching them all would cost more than everything else. */
function isStatelessFunction(object: object, keys: string[]): boolean {
  if (typeof object !== 'function') return false;
  const prototype = identityOf(object, 'prototype');
  const hasMethods = isInspectable(prototype) && getOwnPropertyNames(prototype).length > 1;
  return !hasMethods && keys.every((key) => key === 'prototype' || OF_EVERY_FUNCTION.test(key));
}
