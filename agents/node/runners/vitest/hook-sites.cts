// Vitest keeps no place for a hook, so the agent notes it as the hook is handed to its group's collector.
import { captureCallSite } from '../../core/call-site.cjs';
import type { Collector } from './internals.cjs';

const sites = new WeakMap<object, (file: string) => number | undefined>();
const followed = new WeakSet<Collector>();

/** Follows this collector, and each that joins it. A group joins before its body runs. */
export function followHooks(collector: Collector | undefined, Marker: ErrorConstructor): void {
  if (collector?.type !== 'collector' || followed.has(collector)) return;
  followed.add(collector);
  const { on, tasks } = collector;
  collector.on = (name, ...hooks) => {
    if (name.endsWith('All')) for (const hook of hooks) sites.set(hook, captureCallSite(Marker));
    on.call(collector, name, ...hooks);
  };
  const push = (...children: Collector[]): number => {
    for (const child of children) followHooks(child, Marker);
    return Array.prototype.push.apply(tasks, children);
  };
  Object.defineProperty(tasks, 'push', { configurable: true, value: push });
}

export function lineOfHook(hook: object, file: string): number | undefined {
  return sites.get(hook)?.(file);
}
