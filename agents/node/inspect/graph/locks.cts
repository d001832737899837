// `Object.defineProperty(navigator, 'language', { value })` makes a property that can never be removed. So within
// the stretch it stays configurable, and is locked at the end unless it has been undone.
import type { TestRuntime } from '../test-runtime.cjs';
import { descriptorOf, isInspectable, ownValue } from '../values/members.cjs';
import type { Baseline } from './baseline.cjs';
import type { Difference } from './facet.cjs';

/** The returned function takes what has been undone, and locks the rest. */
export function deferLocks({ global }: TestRuntime, baseline: Baseline): (undone: Difference[]) => void {
  const owner = global.Object as ObjectConstructor;
  const deferred: [object, PropertyKey][] = [];
  let isOpen = true;
  const unlocked = (target: unknown, key: unknown, descriptor: unknown): unknown => {
    if (!isOpen || !isInspectable(target) || !baseline.has(target) || !isInspectable(descriptor)) return descriptor;
    if (typeof key !== 'string' && typeof key !== 'symbol') return descriptor;
    const old = descriptorOf(target, key);
    const locks = old
      ? old.configurable && ownValue(descriptor, 'configurable') === false
      : !ownValue(descriptor, 'configurable');
    if (!locks) return descriptor;
    deferred.push([target, key]);
    return Object.create(descriptor, { configurable: { value: true } });
  };
  const real = owner.defineProperty;
  const proxy = new Proxy(real, {
    apply: (_, self, args) => Reflect.apply(real, self, [args[0], args[1], unlocked(args[0], args[1], args[2])]),
  });
  owner.defineProperty = proxy;
  return (undone) => {
    isOpen = false;
    if (owner.defineProperty === proxy) owner.defineProperty = real;
    for (const [target, key] of deferred) {
      const isUndone = undone.some((one) => one.owner.value === target && one.key === key);
      if (!isUndone && descriptorOf(target, key)) Reflect.defineProperty(target, key, { configurable: false });
    }
  };
}
