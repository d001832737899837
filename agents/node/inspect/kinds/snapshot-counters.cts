import type { TestRuntime } from '../test-runtime.cjs';
import { isInspectable, isMap, ownValue } from '../values/members.cjs';
import type { Kind, State } from './kind.cjs';

/** Jest's state of `expect`, or Vitest's, which it keeps for each instance of `expect`. */
function stateOfExpect(global: object): unknown {
  const ofVitest = ownValue(global, Symbol.for('matchers-object'));
  const expect = ownValue(global, Symbol.for('expect-global'));
  if (isInspectable(ofVitest) && isInspectable(expect)) return WeakMap.prototype.get.call(ofVitest, expect);
  return ownValue(ownValue(global, Symbol.for('$$jest-matchers-object')), 'state');
}

/** Snapshots are numbered by their test's title, so tests of one title take each other's numbers. */
export function snapshotCounters({ global }: TestRuntime): Kind {
  const capture = (): State[] => {
    const counters = ownValue(ownValue(stateOfExpect(global), 'snapshotState'), '_counters');
    if (!isMap(counters)) return [];
    return [...Map.prototype.entries.call(counters)].map(([title, count]) => ({
      label: `the snapshot counter of '${title}'`,
      text: String(count),
      distance: 1,
      restore: () => Map.prototype.set.call(counters, title, count),
      remove: () => Map.prototype.delete.call(counters, title),
    }));
  };
  return { name: 'snapshots', capture };
}
