// What a mock function does, and how often it has been called. The libraries share no way to ask for either.
import type { Engine } from '../engines/engine.cjs';
import type { MockConfig } from '../realm.cjs';
import type { TestRuntime } from '../test-runtime.cjs';
import { inheritedValue, isMock, isObject, itemsOf, ownValue } from '../values/members.cjs';
import { keepProperty, preserve, refill } from '../values/preserve.cjs';
import { Described, render } from '../values/render.cjs';
import type { Facet, Slot } from './kind.cjs';

/** The API that Jest, Vitest and Bun share. */
interface JestLike {
  mock: { calls: unknown[] };
  getMockImplementation(): unknown;
  mockImplementation(implementation: unknown): void;
  mockClear(): void;
  mockReset(): void;
}

interface SinonSpy {
  callCount: number;
  resetHistory(): void;
}

interface JasmineSpy {
  and: object;
  calls: { count(): number; reset(): void };
}

const MOST_QUEUED = 1000;
const SINON_BEHAVIOUR = ['defaultBehavior', 'behaviors'];
const SINON_ACTIONS = ['returnValue', 'exception', 'fakeFn', 'callArgAt'];

const isJestLike = (mock: object): mock is JestLike => Boolean(inheritedValue(mock, '_isMockFunction'));
const isSinon = (mock: object): mock is SinonSpy => Boolean(inheritedValue(mock, 'isSinonProxy'));

function facet(name: string, label: string, slotOf: (mock: object) => Slot): Facet {
  return {
    name,
    capture: (value) => (isMock(value) ? [{ key: '', label, slot: slotOf(value) }] : []),
    find: (value) => (isMock(value) ? slotOf(value) : undefined),
  };
}

/** Vitest keeps it in a closure: from version 4 as one object, and before as two variables. */
function vitestConfig(mock: JestLike, engine: Engine): MockConfig | undefined {
  const { config, onceImplementations } = engine.closure(ownValue(mock, 'mockImplementationOnce'));
  const once = ownValue(config, 'onceMockImplementations') ?? onceImplementations;
  if (!Array.isArray(once)) return undefined;
  return {
    get implementation() {
      return isObject(config) ? ownValue(config, 'mockImplementation') : mock.getMockImplementation();
    },
    set implementation(implementation) {
      mock.mockImplementation(implementation);
    },
    once,
  };
}

export function mockBehaviour({ realm }: TestRuntime, engine: Engine): Facet {
  // `mockReturnValue` and the like all make a function that closes over one variable, `value`.
  const action = (implementation: unknown): string => {
    if (typeof implementation !== 'function')
      return implementation === undefined ? 'does nothing' : `gives ${render(implementation)}`;
    const { value, ...rest } = engine.closure(implementation);
    return value !== undefined && Object.keys(rest).length === 0
      ? `gives ${render(value)}`
      : `runs ${render(implementation)}`;
  };

  const jestLike = (mock: JestLike): Slot => {
    const configOf = (): MockConfig | undefined => realm.mockConfig?.(mock) ?? vitestConfig(mock, engine);
    const current = (): MockConfig => {
      const { implementation, once } = configOf() ?? {
        implementation: mock.getMockImplementation(),
        once: engine.onceValues?.(mock) ?? [],
      };
      return { implementation, once: itemsOf(once, MOST_QUEUED) ?? [] };
    };
    return {
      read() {
        const { implementation, once } = current();
        return new Described([...once.map((step) => `${action(step)} once`), action(implementation)].join(', then '));
      },
      keep() {
        const kept = current();
        return () => {
          const config = configOf();
          if (config) {
            config.implementation = kept.implementation;
            refill(config.once, kept.once);
          } else {
            // Only a reset empties a queue that cannot be seen.
            mock.mockReset();
            if (kept.implementation) mock.mockImplementation(kept.implementation);
          }
        };
      },
    };
  };

  const sinon = (stub: object): Slot => ({
    read() {
      const behaviours = [
        ownValue(stub, 'defaultBehavior'),
        ...(itemsOf(ownValue(stub, 'behaviors') ?? [], MOST_QUEUED) ?? []),
      ];
      const actions = behaviours.map((behaviour) =>
        SINON_ACTIONS.map((key) => ownValue(behaviour, key)).find((set) => set !== undefined),
      );
      return new Described(actions.map((one, call) => action(one) + (call ? ` on call ${call}` : '')).join(', '));
    },
    keep() {
      const restores = SINON_BEHAVIOUR.flatMap((key) => [keepProperty(stub, key), preserve(ownValue(stub, key))]);
      return () => {
        for (const restore of restores) restore();
      };
    },
  });

  const jasmine = ({ and }: JasmineSpy): Slot => ({
    read: () => new Described(action(ownValue(and, 'plan'))),
    keep: () => keepProperty(and, 'plan'),
  });

  return facet('mock', '', (mock) => {
    if (isJestLike(mock)) return jestLike(mock);
    return isSinon(mock) ? sinon(mock) : jasmine(mock as JasmineSpy);
  });
}

function recordOf(mock: object): { count: number; clear(): void } {
  if (isJestLike(mock)) return { count: mock.mock.calls.length, clear: () => mock.mockClear() };
  if (isSinon(mock)) return { count: mock.callCount, clear: () => mock.resetHistory() };
  const { calls } = mock as JasmineSpy;
  return { count: calls.count(), clear: () => calls.reset() };
}

/** The recorded calls can be restored only to none, by clearing them. */
export const mockCalls: Facet = facet('calls', ' (recorded calls)', (mock) => ({
  read: () => recordOf(mock).count,
  write: (count) => count === 0 && recordOf(mock).clear(),
}));
