// What arrays, Sets, Maps, dates and buffers hold.
import { types } from 'node:util';
import { ABSENT, Described, isDate, isMap, itemsOf, sameItems } from '../values/members.cjs';
import { render, renderShallow } from '../values/render.cjs';
import { refill } from '../values/restore.cjs';
import { extended, type Facet } from './facet.cjs';

const LARGEST_BUFFER = 65_536;
const TypedArray = Object.getPrototypeOf(Uint8Array.prototype) as object;

const only = <Held,>(held: Held): Map<unknown, Held> => new Map([['', held]]);

/** An array or a Set is one slot, as its items have no names. */
export const items: Facet<unknown[]> = {
  id: 'items',
  read: ({ value }) => (Array.isArray(value) || types.isSet(value) ? only(itemsOf(value, Infinity) ?? []) : undefined),
  same: sameItems,
  children: (contents) => new Map(contents.get('')?.entries()),
  name: (owner, { key }) => (key === '' ? owner : extended(owner, `[${key}]`)),
  restore: ({ owner, before }) => before !== ABSENT && refill(owner.value, before),
};

export const entries: Facet = {
  id: 'entries',
  read: ({ value }) => (isMap(value) ? new Map(Map.prototype.entries.call(value)) : undefined),
  name: (owner, { key }) => extended(owner, `.get(${renderShallow(key)})`),
  restore({ owner, key, before }) {
    if (before === ABSENT) Map.prototype.delete.call(owner.value, key);
    else Map.prototype.set.call(owner.value, key, before);
  },
};

export const time: Facet<number> = {
  id: 'time',
  read: ({ value }) => (isDate(value) ? only(Date.prototype.getTime.call(value)) : undefined),
  value: (held) => new Described(render(new Date(held))),
  children: () => new Map(),
  name: (owner) => owner,
  restore: ({ owner, before }) => before !== ABSENT && Date.prototype.setTime.call(owner.value, before),
};

function bytesOf(view: object): Uint8Array {
  const [buffer, offset, length] = ['buffer', 'byteOffset', 'byteLength'].map((key) =>
    Reflect.get(TypedArray, key, view),
  );
  return length > 0 && length <= LARGEST_BUFFER ? new Uint8Array(buffer, offset, length) : new Uint8Array();
}

export const bytes: Facet<Uint8Array> = {
  id: 'bytes',
  read: ({ value }) => (types.isTypedArray(value) ? only(bytesOf(value).slice()) : undefined),
  same: sameItems,
  value: (held) => Array.from(held),
  children: () => new Map(),
  name: (owner) => extended(owner, ' (its bytes)'),
  restore: ({ owner, before }) => before !== ABSENT && bytesOf(owner.value).set(before),
};
