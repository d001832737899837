// Bun does not expose the values that `mockReturnValueOnce` and the like have queued, so this tracks a copy of the
// queue.
import { keysOf } from '../values/members.cjs';

interface Tally {
  queue: unknown[];
  calls: number;
}

type Mock = Record<string, (...args: unknown[]) => unknown> & { mock: { calls: unknown[] } };

const tallies = new WeakMap<object, Tally>();

/** Each call of the mock since the last check has used up one queued value. */
function settle(mock: Mock, tally: Tally): void {
  const { length } = mock.mock.calls;
  tally.queue.splice(0, length < tally.calls ? length : length - tally.calls);
  tally.calls = length;
}

/** The methods of the prototype cannot be replaced, so the mock gets its own. */
function follow(mock: Mock): Tally {
  const tally: Tally = { queue: [], calls: 0 };
  const prototype = Object.getPrototypeOf(mock) as Mock;
  for (const name of keysOf(prototype).filter((key) => /^mock(\w+Once|Clear|Reset|Restore)$/.test(key))) {
    const value = (...args: unknown[]): unknown => {
      settle(mock, tally);
      if (name.endsWith('Once')) tally.queue.push(args[0]);
      else Object.assign(tally, { calls: 0 }, name === 'mockClear' ? {} : { queue: [] });
      return prototype[name]?.apply(mock, args);
    };
    Reflect.defineProperty(mock, name, { value, configurable: true, writable: true });
  }
  tallies.set(mock, tally);
  return tally;
}

/** What has been queued for a mock since it was first asked about, and is still waiting. */
export function onceValues(mock: object): unknown[] {
  const tally = tallies.get(mock) ?? follow(mock as Mock);
  settle(mock as Mock, tally);
  return tally.queue;
}
