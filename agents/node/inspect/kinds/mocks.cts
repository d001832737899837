// What a mock function does, and how often it has been called. The libraries share no way to ask for either.
import type { Engine } from '../engines/engine.cjs';
import { extended, type Facet, TURN } from '../graph/facet.cjs';
import { preserve } from '../graph/preserve.cjs';
import type { MockConfig } from '../realm.cjs';
import type { TestRuntime } from '../test-runtime.cjs';
import { inheritedValue, isMock, isObject, itemsOf, ownValue } from '../values/members.cjs';
import { render } from '../values/render.cjs';
import { keepProperty, refill } from '../values/restore.cjs';
import type { Kind, State } from './kind.cjs';

/** The API that Jest, Vitest and Bun share. */
interface JestLike {
  mock: { calls: unknown[]; results?: unknown[] };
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
const SINON_BEHAVIOUR = ['defaultBehavior', 'behaviors', 'fakes'];
const SINON_ACTIONS = ['returnValue', 'exception', 'fakeFn', 'callArgAt'];

const isJestLike = (mock: object): mock is JestLike => Boolean(inheritedValue(mock, '_isMockFunction'));
const isSinon = (mock: object): mock is SinonSpy => Boolean(inheritedValue(mock, 'isSinonProxy'));

/** Vitest keeps it in a closure: from version 4 as one object, and before as two variables. */
function vitestConfig(mock: JestLike, engine: Engine): MockConfig | undefined {
  const { config, onceImplementations } = engine.closure?.(ownValue(mock, 'mockImplementationOnce')) ?? {};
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

/** `mockReturnValue` and the like all make a function that closes over one variable, `value`. */
function fixedAnswerOf(implementation: unknown, engine: Engine): unknown {
  if (typeof implementation !== 'function') return implementation;
  const { value, ...rest } = engine.closure?.(implementation) ?? {};
  return Object.keys(rest).length === 0 ? value : undefined;
}

/** Leads to what a mock gives or runs, which a test may change without touching the mock. */
export function mockAnswers(behaviour: Kind, engine: Engine): Facet {
  return {
    id: 'answers',
    isFixed: true,
    turnOf: () => TURN.weak,
    read({ value }) {
      const steps = behaviour.capture(value)?.[0]?.identity ?? [];
      return new Map<unknown, unknown>(
        steps.map((step, at) => (isMock(step) ? [`mock ${at}`, step] : [at, fixedAnswerOf(step, engine) ?? step])),
      );
    },
    name: (owner, slot) =>
      extended(owner, isSinon(slot.owner.value) && typeof slot.key === 'string' ? '.withArgs(…)' : '()'),
  };
}

export function mockBehaviour({ realm }: TestRuntime, engine: Engine): Kind {
  const action = (implementation: unknown): string => {
    if (implementation === undefined) return 'does nothing';
    const answer = fixedAnswerOf(implementation, engine);
    return answer === undefined ? `runs ${render(implementation)}` : `gives ${render(answer)}`;
  };

  const jestLike = (mock: JestLike): State => {
    const configOf = (): MockConfig | undefined => realm.mockConfig?.(mock) ?? vitestConfig(mock, engine);
    const { implementation, once: queue } = configOf() ?? {
      implementation: mock.getMockImplementation(),
      once: engine.onceValues?.(mock) ?? [],
    };
    const once = itemsOf(queue, MOST_QUEUED) ?? [];
    const restore = (): void => {
      const config = configOf();
      if (config) {
        config.implementation = implementation;
        refill(config.once, once);
      } else {
        // Only a reset empties a queue that cannot be seen.
        mock.mockReset();
        if (implementation) mock.mockImplementation(implementation);
      }
    };
    const text = (): string => [...once.map((step) => `${action(step)} once`), action(implementation)].join(', then ');
    return { label: '', text, identity: [implementation, ...once], parts: [implementation, ...once], restore };
  };

  const sinon = (stub: object): State => {
    const behaviours = [
      ownValue(stub, 'defaultBehavior'),
      ...(itemsOf(ownValue(stub, 'behaviors') ?? [], MOST_QUEUED) ?? []),
    ];
    const identity = behaviours.map((behaviour) =>
      SINON_ACTIONS.map((key) => ownValue(behaviour, key)).find((set) => set !== undefined),
    );
    const fakes = itemsOf(ownValue(stub, 'fakes') ?? [], MOST_QUEUED) ?? [];
    const restores = SINON_BEHAVIOUR.flatMap((key) => [keepProperty(stub, key), preserve(ownValue(stub, key))]);
    const byCall = (): string[] => identity.map((one, call) => action(one) + (call ? ` on call ${call}` : ''));
    const text = (): string => [...byCall(), ...(fakes.length > 0 ? [`${fakes.length} by withArgs`] : [])].join(', ');
    return { label: '', text, identity: [...identity, ...fakes], restore: () => restores.map((restore) => restore()) };
  };

  const jasmine = ({ and }: JasmineSpy): State => {
    const plan = ownValue(and, 'plan');
    return { label: '', text: () => action(plan), identity: [plan], restore: keepProperty(and, 'plan') };
  };

  const stateOf = (mock: object): State => {
    if (isJestLike(mock)) return jestLike(mock);
    return isSinon(mock) ? sinon(mock) : jasmine(mock as JasmineSpy);
  };
  return { name: 'mock', capture: (value) => (isMock(value) ? [stateOf(value)] : undefined) };
}

function recordOf(mock: object): { count: number; clear(): void; shorten?(): void } {
  if (isSinon(mock)) return { count: mock.callCount, clear: () => mock.resetHistory() };
  if (!isJestLike(mock)) {
    const { calls } = mock as JasmineSpy;
    return { count: calls.count(), clear: () => calls.reset() };
  }
  const { calls = [], results = [] } = {
    calls: itemsOf(mock.mock.calls, Infinity),
    results: itemsOf(mock.mock.results ?? [], Infinity),
  };
  const shorten = (): void => {
    refill(mock.mock.calls, calls);
    refill(mock.mock.results ?? [], results);
  };
  return { count: calls.length, clear: () => mock.mockClear(), shorten };
}

export const mockCalls: Kind = {
  name: 'calls',
  capture(mock) {
    if (!isMock(mock)) return undefined;
    const { count, clear, shorten } = recordOf(mock);
    return [{ label: ' (recorded calls)', text: String(count), restore: count === 0 ? clear : shorten }];
  },
};
