// Reads objects without running their code: no getter and no proxy trap.
import { types } from 'node:util';
import vm from 'node:vm';
import { reportProblem, unlessThrown } from '../attempt.cjs';

export const { isDate, isMap, isModuleNamespaceObject } = types;
const { isSet } = types;
const { getOwnPropertyNames, getPrototypeOf } = Object;
export const mainGlobal = vm.runInThisContext('globalThis') as typeof globalThis;
/** Those of the main context: Node 24 aborts when one of its lazy properties is first read from any other. */
const { getOwnPropertyDescriptor } = mainGlobal.Object;
export const { get: readThroughGetter } = mainGlobal.Reflect;

/** Stands for state that does not exist. */
export const ABSENT: unique symbol = Symbol('absent');

/** What is not a JavaScript value, such as a clock or a getter that is never called, in words. */
export class Described {
  readonly #text: string;

  constructor(text: string) {
    this.#text = text;
  }

  get text(): string {
    return this.#text;
  }

  /** The ordinary `instanceof` would call the traps of a proxy among the prototypes. */
  static [Symbol.hasInstance](value: unknown): boolean {
    return isObject(value) && #text in value;
  }
}

export const GETTER = new Described('[Getter]');

/** What compilers make of an export, without its spaces: a getter that only returns a variable. */
const BINDING =
  /^(?:\(\)=>[\w$]+(?:\[key\])?|(?:\(\)=>|\w+\(\))\{(?:return[\w$]+;?|try\{return[\w$]+;?\}catch\{\})\})$/;
/** A sparse array can claim billions of items. */
const LONGEST_ARRAY = 5_000_000;
export const OF_EVERY_FUNCTION = new Set<PropertyKey>(['length', 'name', 'arguments', 'caller']);

export function isObject(value: unknown): value is object {
  return typeof value === 'function' || (typeof value === 'object' && value !== null);
}

/** Bun 1.3 reports the global object as a proxy, so that is excepted. */
export function isProxy(value: unknown): boolean {
  return value !== mainGlobal && types.isProxy(value);
}

/** An object that can be read without running a proxy trap. */
export function isInspectable(value: unknown): value is object {
  return isObject(value) && !isProxy(value);
}

export function sourceOf(code: unknown): string {
  return typeof code === 'function' ? Function.prototype.toString.call(code) : '';
}

export function descriptorOf(owner: object, key: PropertyKey): PropertyDescriptor | undefined {
  try {
    return getOwnPropertyDescriptor(owner, key);
  } catch (thrown) {
    // A module's namespace throws for an export that is not initialised yet, which is no error.
    if (!isModuleNamespaceObject(owner)) reportProblem('reading a property', thrown);
    return undefined;
  }
}

export function ownValue(owner: unknown, key: PropertyKey): unknown {
  return isInspectable(owner) ? descriptorOf(owner, key)?.value : undefined;
}

/** A data property, from the object or its prototypes. */
export function inheritedValue(owner: unknown, key: PropertyKey): unknown {
  for (let level = owner; isInspectable(level); level = getPrototypeOf(level)) {
    const descriptor = descriptorOf(level, key);
    if (descriptor) return descriptor.value;
  }
  return undefined;
}

function isCompiledModule(owner: object): boolean {
  return ownValue(owner, '__esModule') === true || ownValue(owner, Symbol.toStringTag) === 'Module';
}

/** The value of an own property, ABSENT, or GETTER. */
export function readMember(owner: object, key: PropertyKey): unknown {
  const descriptor = descriptorOf(owner, key);
  if (!descriptor) return ABSENT;
  if ('value' in descriptor) return descriptor.value;
  const { get } = descriptor;
  // The getter of an export throws until its variable is initialised.
  return get && isCompiledModule(owner) && BINDING.test(sourceOf(get).replace(/\s/g, '')) ? unlessThrown(get) : GETTER;
}

export function keysOf(owner: object): string[] {
  const keys = getOwnPropertyNames(owner);
  return typeof owner === 'function' ? keys.filter((key) => !OF_EVERY_FUNCTION.has(key)) : keys;
}

const classNames = new WeakMap<object, string>();

export function classOf(value: object): string {
  const prototype: object | null = getPrototypeOf(value);
  if (!prototype) return '';
  let known = classNames.get(prototype);
  if (known === undefined) {
    const name = ownValue(inheritedValue(prototype, 'constructor'), 'name');
    known = typeof name === 'string' && name !== 'Object' ? name : '';
    classNames.set(prototype, known);
  }
  return known;
}

/** A function of Jest, Vitest, Bun, Sinon or Jasmine that records its calls. */
export function isMock(value: unknown): value is object {
  if (typeof value !== 'function') return false;
  if (inheritedValue(value, '_isMockFunction') || inheritedValue(value, 'isSinonProxy')) return true;
  return isObject(ownValue(value, 'and')) && isObject(ownValue(value, 'calls'));
}

/** Whether a class of this name is among its prototypes. */
export function inheritsFrom(value: object, name: string): boolean {
  for (let level: unknown = value; isInspectable(level); level = getPrototypeOf(level)) {
    if (classOf(level) === name) return true;
  }
  return false;
}

const FOREIGN_CLASS =
  /^(process|Window|(Test|Suite)Context|(Spec|Suite)Metadata|MockTracker|Timeout|Immediate|MessagePort|FileHandle|SyncWriteStream)$/;
/** The members that mark another realm's global object, Node's handles and modules, and the runners' tests. */
const FOREIGN_SHAPES = [
  ['globalThis'],
  ['_handle', '_eventsCount'],
  ['paths', 'exports', 'loaded'],
  ['_runnable'],
  ['asyncError', 'parent'],
  ['mode', 'meta', 'file', 'type'],
];

/** Whether an object is the engine's or a runner's, and changes by itself. */
export function isForeign(value: object): boolean {
  if (typeof value === 'function') return false;
  const has = (key: string): boolean => Object.hasOwn(value, key);
  if (isModuleNamespaceObject(value)) return false;
  return FOREIGN_SHAPES.some((keys) => keys.every(has)) || FOREIGN_CLASS.test(classOf(value));
}

/** Whether its members are neither shown nor watched between tests. */
export function isBlackBox(value: object): boolean {
  if (typeof value === 'function') return isMock(value);
  return (
    ArrayBuffer.isView(value) ||
    isForeign(value) ||
    /^(Promise|Weak(Map|Set|Ref)|(Read|Write)Stream)$/.test(classOf(value))
  );
}

export function sameItems(left: ArrayLike<unknown>, right: ArrayLike<unknown>): boolean {
  if (left.length !== right.length) return false;
  for (let at = 0; at < left.length; at += 1) if (!Object.is(left[at], right[at])) return false;
  return true;
}

/** The items of an array or Set, or the keys and values of a Map in turn. Undefined for anything else. */
export function itemsOf(value: object, most: number): unknown[] | undefined {
  const items: unknown[] = [];
  if (Array.isArray(value)) {
    for (let index = 0; index < value.length && index < Math.min(most, LONGEST_ARRAY); index += 1)
      items.push(descriptorOf(value, index)?.value);
    return items;
  }
  const pairs = isMap(value);
  if (!pairs && !isSet(value)) return undefined;
  for (const [key, item] of (pairs ? Map : Set).prototype.entries.call(value as never)) {
    if (items.length >= most) break;
    if (pairs) items.push(key);
    items.push(item);
  }
  return items;
}

export function sizeOf(collection: object): number {
  if (Array.isArray(collection)) return collection.length;
  return Reflect.get(isMap(collection) ? Map.prototype : Set.prototype, 'size', collection);
}
