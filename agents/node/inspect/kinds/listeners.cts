import type { TestRuntime } from '../test-runtime.cjs';
import { isInspectable, itemsOf, keysOf, ownValue } from '../values/members.cjs';
import { render } from '../values/render.cjs';
import { pageOf, windowOf } from './dom.cjs';
import type { Kind, State } from './kind.cjs';

/** `once` and jsdom wrap the function that they are given. */
const unwrap = (listener: unknown): unknown =>
  ownValue(listener, 'listener') ?? ownValue(ownValue(listener, 'callback'), 'objectReference') ?? listener;

function stateOf(owner: string, event: string, identity: unknown[], put: (listeners: unknown[]) => void): State[] {
  const label = `${owner} (listeners for '${event}')`;
  const text = (): string => render(identity.map(unwrap));
  return identity.length > 0
    ? [{ label, text, identity, restore: () => put([...identity]), remove: () => put([]) }]
    : [];
}

/** From a table by event, in which an emitter keeps a single listener without a list. */
function statesIn(owner: string, tableOf: () => unknown, emitter?: object): State[] {
  const table = tableOf();
  return (isInspectable(table) ? keysOf(table) : []).flatMap((event) => {
    const found = ownValue(table, event);
    const put = (listeners: unknown[]): void => {
      const now = tableOf() as object;
      if (listeners.length === 0) Reflect.deleteProperty(now, event);
      else Reflect.set(now, event, emitter && listeners.length === 1 ? listeners[0] : listeners);
      if (emitter)
        Reflect.set(emitter, '_eventsCount', Reflect.ownKeys(now).filter((key) => ownValue(now, key)).length);
    };
    return isInspectable(found) ? stateOf(owner, event, itemsOf(found, Infinity) ?? [found], put) : [];
  });
}

/** The listeners of an EventEmitter, wherever it is found. */
export const emitterListeners: Kind = {
  name: 'listener',
  capture: (owner) =>
    Object.hasOwn(owner, '_eventsCount') ? statesIn('', () => ownValue(owner, '_events'), owner) : undefined,
};

/** That of the object behind one of jsdom's. A window does not list its symbols, but its document has the same one. */
function tableOfPage(target: unknown): unknown {
  const wrapper = ownValue(target, '_document') ?? target;
  const behind =
    isInspectable(wrapper) && Object.getOwnPropertySymbols(wrapper).find(({ description }) => description === 'impl');
  return behind && ownValue(ownValue(target, behind), '_eventListeners');
}

/** The listeners on the process, the window and the document. */
export function listeners({ global, process }: TestRuntime): Kind {
  const { addListener, eventNames, rawListeners, removeAllListeners } = process;
  // Bun's process has no table, and Node's starts and stops its signal handlers through these methods.
  const ofProcess = (event: string): State[] =>
    stateOf('process', event, [...rawListeners.call(process, event)], (kept) => {
      removeAllListeners.call(process, event);
      for (const listener of kept) Reflect.apply(addListener, process, [event, listener]);
    });
  const capture = (): State[] => [
    ...[...eventNames.call(process)].flatMap((event) => (typeof event === 'string' ? ofProcess(event) : [])),
    ...statesIn('window', () => tableOfPage(windowOf(global))),
    ...statesIn('document', () => tableOfPage(pageOf(global))),
  ];
  return { name: 'listener', capture };
}
