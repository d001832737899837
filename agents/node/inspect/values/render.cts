// A bounded text for any value.
import { types } from 'node:util';
import {
  classOf,
  Described,
  descriptorOf,
  GETTER,
  isBlackBox,
  isDate,
  isMap,
  isMock,
  isObject,
  isProxy,
  itemsOf,
  keysOf,
  ownValue,
  readMember,
  sizeOf,
} from './members.cjs';

const DEEPEST = 4;
const MOST_VALUES = 300;
const LONGEST_TEXT = 1000;
const MOST_HASHED = 200_000;
const { imul } = Math;

/** FNV-1a. */
export function checksum(text: string): string {
  let hash = 0x811c9dc5 ^ text.length;
  const end = Math.min(text.length, MOST_HASHED);
  for (let index = 0; index < end; index += 1) hash = imul(hash ^ text.charCodeAt(index), 0x01000193);
  return (hash >>> 0).toString(36);
}

/** Cuts between words only: half a credential would no longer be recognised, and so not be masked. */
function bounded(text: string): string {
  if (text.length <= LONGEST_TEXT) return text;
  return `${text.slice(0, text.lastIndexOf(' ', LONGEST_TEXT) + 1)}… (${text.length} characters)`;
}

function renderFunction(code: object): string {
  const name = ownValue(code, 'name');
  return isMock(code) ? '[mock function]' : `[Function${typeof name === 'string' && name ? ` ${name}` : ''}]`;
}

/** Renders a value, but of an object only its class. */
export function renderShallow(value: unknown): string {
  if (typeof value === 'string') return bounded(`'${value}'`);
  if (!isObject(value)) return typeof value === 'bigint' ? `${value}n` : String(value);
  if (isProxy(value)) return '[Proxy]';
  if (value instanceof Described) return bounded(value.text);
  return typeof value === 'function' ? renderFunction(value) : `${classOf(value)} {…}`.trimStart();
}

/** The text of an object whose contents are not properties. */
function renderAtom(value: object): string | undefined {
  if (isDate(value)) return `Date ${Date.prototype.toJSON.call(new Date(Date.prototype.getTime.call(value)))}`;
  if (types.isRegExp(value))
    return `/${Reflect.get(RegExp.prototype, 'source', value)}/ at ${ownValue(value, 'lastIndex')}`;
  return types.isNativeError(value) ? `${classOf(value)}: ${renderShallow(ownValue(value, 'message'))}` : undefined;
}

/** Whether an object is shown member by member. The others are one piece of state, collections included. */
export function hasMembers(value: unknown): value is object {
  if (!isObject(value) || isProxy(value) || value instanceof Described) return false;
  if (typeof value === 'function') return !isMock(value);
  return !isBlackBox(value) && !itemsOf(value, 0) && renderAtom(value) === undefined;
}

/** Such as the `__ob__` that Vue puts on each object that it watches. */
const isLibrarysMark = (owner: object, key: string): boolean =>
  key.startsWith('__') && !descriptorOf(owner, key)?.enumerable;

let behindGetter: ((accessors: PropertyDescriptor) => unknown) | undefined;

/** While `work` runs, a getter is shown as the value that `reader` finds behind it. */
export function showingGetters<Result>(reader: typeof behindGetter, work: () => Result): Result {
  behindGetter = reader;
  try {
    return work();
  } finally {
    behindGetter = undefined;
  }
}

function shown(owner: object, key: string): unknown {
  const value = readMember(owner, key);
  return value === GETTER && behindGetter ? behindGetter(descriptorOf(owner, key) ?? {}) : value;
}

export function render(root: unknown): string {
  if (typeof root !== 'object') return renderShallow(root);
  const open = new Set<object>();
  let budget = MOST_VALUES;

  function contentsOf(value: object, depth: number): string | undefined {
    const items = itemsOf(value, budget)?.map((item) => visit(item, depth));
    if (items) {
      const parts = isMap(value) ? items.flatMap((key, at) => (at % 2 ? [] : `${key} => ${items[at + 1]}`)) : items;
      if (parts.length < sizeOf(value)) parts.push(`… ${sizeOf(value)} in all`);
      return Array.isArray(value) ? `[${parts.join(', ')}]` : `${classOf(value)} {${parts.join(', ')}}`;
    }
    if (!hasMembers(value)) return undefined;
    const keys = keysOf(value).filter((key) => !isLibrarysMark(value, key));
    const members = keys.slice(0, Math.max(budget, 0)).map((key) => `${key}: ${visit(shown(value, key), depth)}`);
    return `${classOf(value)} {${members.join(', ')}}`.trimStart();
  }

  function visit(value: unknown, depth: number): string {
    budget -= 1;
    if (typeof value !== 'object' || value === null || isProxy(value)) return renderShallow(value);
    if (open.has(value)) return '[Circular]';
    open.add(value);
    const text = renderAtom(value) ?? (depth < DEEPEST && budget > 0 ? contentsOf(value, depth + 1) : undefined);
    open.delete(value);
    return text ?? renderShallow(value);
  }

  return bounded(visit(root, 0));
}
