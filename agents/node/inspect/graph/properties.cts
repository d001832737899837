import { unlessThrown } from '../attempt.cjs';
import {
  ABSENT,
  classOf,
  descriptorOf,
  GETTER,
  inheritsFrom,
  isInspectable,
  isMock,
  isModuleNamespaceObject,
  isObject,
  mainGlobal,
  OF_EVERY_FUNCTION,
  ownValue,
  readMember,
  readThroughGetter,
} from '../values/members.cjs';
import { accessText, type Contents, type Difference, extended, type Facet, type Place, TURN } from './facet.cjs';
import type { GetterRule } from './getters.cjs';

/** `forwarded`: it has the value behind a harmless getter. */
type Held = PropertyDescriptor & { forwarded?: boolean };
type Key = string | symbol;

const PROTOTYPE = Symbol('prototype');
const FROZEN = Symbol('frozen');
const UNREAD: Held = {};
/** The facet for listeners stands for these. */
const OF_EMITTERS = new Set<Key>(['_events', '_eventsCount']);

/** The kinds for mocks stand for what a mocking library keeps on one. */
const OF_MOCKS = /^(_|mock|getMock|(withImplementation|and|calls)$)/;

/** Node marks promises and handles with the context that they run in, which leads to the runner. */
const OF_ASYNC_HOOKS = /^(kResourceStore|(trigger_)?async_id_symbol|destroyed|(resource|owner)_symbol)$/;

/** A page keeps its tree under symbols. The kinds for the DOM describe that better. */
function isInsidePage({ value }: Place, key: unknown): boolean {
  if (typeof key !== 'symbol' || key === PROTOTYPE || key === FROZEN || Symbol.keyFor(key) !== undefined) return false;
  return key.description === 'impl' || inheritsFrom(value, 'EventTarget');
}

/** Node and Jest define many globals by a getter that replaces itself on first use. */
function isLazyLoading({ owner, key, before, after }: Difference<Held>): boolean {
  if (owner.via || !owner.root.skips || before === ABSENT || after === ABSENT || !before.get) return false;
  const isOuter =
    owner.value !== mainGlobal && isObject(after.value) && after.value === ownValue(mainGlobal, key as Key);
  return isOuter || (ownValue(after.value, 'name') === key && !isMock(after.value));
}

function* keysOfRoot(value: object): Generator<Key> {
  const keys = Reflect.ownKeys(value);
  yield* keys;
  // Node 20 does not list the classes that jsdom puts on the object behind a global one.
  const behind = ownValue(value, '_globalObject');
  // What a lazy getter loads may add members.
  const more = new Set([...Reflect.ownKeys(value), ...(isInspectable(behind) ? Reflect.ownKeys(behind) : [])]);
  for (const key of keys) more.delete(key);
  yield* more;
}

/** A mock may stand for a class, or for a module such as axios, whose members are mocks too. */
function isOfMockingLibrary(key: Key, { value, enumerable }: Held): boolean {
  return typeof key === 'symbol' || OF_MOCKS.test(key) || !(enumerable || key === 'prototype' || isMock(value));
}

/** An error's stack is made when it is first read, by code that the project can replace. */
const describedIn = (owner: object, key: Key): Held | undefined =>
  key === 'stack' && inheritsFrom(owner, 'Error') ? undefined : descriptorOf(owner, key);

const isSame = (before: Held, after: Held): boolean =>
  Object.is(before.value, after.value) && before.get === after.get && before.set === after.set;

export function properties(isHarmless: GetterRule): Facet<Held> {
  const behindGetter = (owner: object, key: Key, held: Held): Held => {
    // The storage of a page without an origin throws.
    const value = unlessThrown(() => readThroughGetter(owner, key));
    // A lazy getter has now replaced itself.
    const now = descriptorOf(owner, key) ?? held;
    return now.get ? { ...now, value, forwarded: true } : now;
  };
  const read = (place: Place): Contents<Held> | undefined => {
    const { value, via, root } = place;
    const isMockFunction = isMock(value);
    const contents: Contents<Held> = new Map();
    const isEmitter = Object.hasOwn(value, '_eventsCount');
    const skips = via ? undefined : root.skips;
    // `Array.prototype` is an array too.
    if (!skips && (Array.isArray(value) || ArrayBuffer.isView(value))) return undefined;
    for (const key of via ? Reflect.ownKeys(value) : keysOfRoot(value)) {
      if ((typeof value === 'function' && OF_EVERY_FUNCTION.has(key)) || (isEmitter && OF_EMITTERS.has(key))) continue;
      if (typeof key === 'symbol' && OF_ASYNC_HOOKS.test(key.description ?? '')) continue;
      const held = !via && root.unread?.test(String(key)) ? UNREAD : describedIn(value, key);
      if (!held || skips?.(key, held.value) || (isMockFunction && isOfMockingLibrary(key, held))) continue;
      contents.set(key, held.get && isHarmless(place, key, held.get) ? behindGetter(value, key, held) : held);
    }
    contents.set(PROTOTYPE, { value: Object.getPrototypeOf(value) });
    contents.set(FROZEN, { value: !Object.isExtensible(value) });
    return contents;
  };
  return {
    id: '',
    read,
    same: isSame,
    value({ value, get, forwarded }, { owner, key }) {
      if (!get || forwarded) return value;
      return descriptorOf(owner.value, key as Key)?.get === get ? readMember(owner.value, key as Key) : GETTER;
    },
    turnBehind(place, key) {
      if (isInsidePage(place, key)) return TURN.lastResort;
      return key === PROTOTYPE ? Math.max(place.turn, TURN.closures) : place.turn;
    },
    // What a namespace shows are variables, which are slots of their own.
    ignores: (difference) => isModuleNamespaceObject(difference.owner.value) || isLazyLoading(difference),
    name(name, { owner, key }, held) {
      if (key === FROZEN) return { ...name, text: `Object.isFrozen(${name.text})` };
      if (key === PROTOTYPE) {
        const isFollowed = held === ABSENT && typeof owner.value !== 'function' && classOf(owner.value);
        return { ...name, text: isFollowed ? `${isFollowed}.prototype` : `Object.getPrototypeOf(${name.text})` };
      }
      if (isInsidePage(owner, key)) return { ...name, distance: 2 };
      // What Node keeps behind a getter, such as the sockets of its HTTP agent, changes in many a test.
      if (held === ABSENT && name.kind === 'builtin' && descriptorOf(owner.value, key as Key)?.get)
        return { ...extended(name, accessText(key as Key)), distance: 1 };
      if (name.text) return extended(name, accessText(key as Key));
      return { ...name, text: (key === 'default' && name.byDefault) || accessText(key as Key).replace(/^\./, '') };
    },
    isLasting: ({ key, after }) =>
      key === FROZEN || (after !== ABSENT && after.configurable === false && !after.writable && !after.forwarded),
    restore({ owner: { value }, key, before }) {
      if (before === ABSENT) Reflect.deleteProperty(value, key as Key);
      else if (key === PROTOTYPE) Reflect.setPrototypeOf(value, before.value);
      else if (before.forwarded) restoreForwarded(value, key as Key, before);
      // The test may have left it writable, but no longer configurable.
      else if (!Reflect.defineProperty(value, key as Key, before) && !before.get)
        Reflect.defineProperty(value, key as Key, { value: before.value });
    },
  };
}

const withoutGetters = properties(() => false);
const memberCounts = new WeakMap<Contents<Held>, number>();

/** Only the properties that have a name, which are quick to compare: no symbols, no prototype, no getter's value. */
export const namedProperties: Facet<Held> = {
  ...withoutGetters,
  read(place) {
    const contents = withoutGetters.read(place);
    if (!contents) return undefined;
    for (const key of contents.keys()) if (typeof key === 'symbol') contents.delete(key);
    memberCounts.set(contents, Object.getOwnPropertyNames(place.value).length);
    return contents;
  },
  isUnchanged({ value }, contents) {
    for (const [key, held] of contents) {
      const now = held === UNREAD ? held : descriptorOf(value, key as Key);
      if (!now || !isSame(held, now)) return false;
    }
    return Object.getOwnPropertyNames(value).length === memberCounts.get(contents);
  },
  ignores: isLazyLoading,
};

function restoreForwarded(owner: object, key: Key, { value, get, set, enumerable, configurable }: Held): void {
  Reflect.defineProperty(owner, key, { get, set, enumerable, configurable });
  if (!Object.is(Reflect.get(owner, key), value)) Reflect.set(owner, key, value);
}
