import { EventEmitter } from 'node:events';
import type { TestRuntime } from '../test-runtime.cjs';
import { ABSENT, isInspectable, itemsOf, keysOf, ownValue } from '../values/members.cjs';
import { Described, render } from '../values/render.cjs';
import { pageOf, windowOf } from './dom.cjs';
import type { Facet, Kind, Slot } from './kind.cjs';

const MOST_LISTENERS = 1000;

/** The listeners by event: an EventEmitter's own table, or that of the object behind one of jsdom's. */
function tableOf(target: object): object | undefined {
  // A window does not list its symbols, but its document has the same one.
  const wrapper = ownValue(target, '_document') ?? target;
  const behind =
    isInspectable(wrapper) && Object.getOwnPropertySymbols(wrapper).find(({ description }) => description === 'impl');
  const table = ownValue(target, '_events') ?? (behind && ownValue(ownValue(target, behind), '_eventListeners'));
  return isInspectable(table) ? table : undefined;
}

function eventsOf(target: object): string[] {
  const table = tableOf(target);
  return table ? keysOf(table) : [];
}

function listenersSlot(target: object, event: string): Slot {
  const current = (): unknown[] => {
    const found = ownValue(tableOf(target), event);
    return isInspectable(found) ? (itemsOf(found, MOST_LISTENERS) ?? [found]) : [];
  };
  const put = (listeners: unknown[]): void => {
    const table = tableOf(target);
    if (!table) return;
    const isEmitter = table === ownValue(target, '_events');
    if (listeners.length > 0) Reflect.set(table, event, isEmitter && listeners.length === 1 ? listeners[0] : listeners);
    else if (isEmitter) EventEmitter.prototype.removeAllListeners.call(target, event);
    else Reflect.deleteProperty(table, event);
  };
  return listenerListSlot(current, put);
}

function listenerListSlot(current: () => unknown[], put: (listeners: unknown[]) => void): Slot {
  // `once` and jsdom wrap the function that they are given.
  const unwrap = (listener: unknown): unknown =>
    ownValue(listener, 'listener') ?? ownValue(ownValue(listener, 'callback'), 'objectReference') ?? listener;
  return {
    read: () => (current().length > 0 ? new Described(render(current().map(unwrap))) : ABSENT),
    keep() {
      const kept = current();
      return () => put(kept);
    },
    write: (value) => value === ABSENT && put([]),
  };
}

const labelOf = (event: string): string => ` (listeners for '${event}')`;

export const emitterListeners: Facet = {
  name: 'listener',
  capture: (target) => eventsOf(target).map((key) => ({ key, label: labelOf(key), slot: listenersSlot(target, key) })),
  find: listenersSlot,
};

/** The listeners on the process, the window and the document. */
export function listeners({ global, process }: TestRuntime): Kind {
  const { addListener, eventNames, rawListeners, removeAllListeners } = process;
  // Bun's process has no table.
  const ofProcess = (event: string): Slot =>
    listenerListSlot(
      () => [...rawListeners.call(process, event)],
      (kept) => {
        removeAllListeners.call(process, event);
        for (const listener of kept) Reflect.apply(addListener, process, [event, listener]);
      },
    );
  const targetOf = (name: string): object | undefined => {
    const document = pageOf(global);
    return name === 'document' ? document : windowOf(global);
  };
  const find = (key: string): Slot | undefined => {
    const [name = '', event = ''] = key.split('\n');
    if (name === 'process') return ofProcess(event);
    const target = targetOf(name);
    return target && listenersSlot(target, event);
  };
  const eventsOn = (name: string): string[] =>
    name === 'process'
      ? [...eventNames.call(process)].filter((event) => typeof event === 'string')
      : eventsOf(targetOf(name) ?? {});
  const capture: Kind['capture'] = () =>
    ['process', 'window', 'document'].flatMap((name) =>
      eventsOn(name).flatMap((event) => {
        const slot = find(`${name}\n${event}`);
        return slot ? { key: `${name}\n${event}`, label: name + labelOf(event), slot } : [];
      }),
    );
  return { name: 'listener', capture, find };
}
