import type { Callback } from './runtime.cjs';

export interface Failure {
  thrown: unknown;
}

/** A function with the callback's `length`, by which Bun decides to pass `done`. Before 1.5 it refuses a proxy. */
export function standIn(callback: Callback, call: (self: unknown, args: unknown[]) => unknown): Callback {
  const replacement = function (this: unknown, ...args: unknown[]): unknown {
    return call(this, args);
  };
  return Object.defineProperty(replacement, 'length', { value: callback.length });
}

/** The callback, doing nothing while the condition does not hold. Bun passes `done` after the `given` arguments. */
export function onlyIf(holds: () => boolean, callback: Callback, given: number): Callback {
  return standIn(callback, (self, args) => {
    const done = args[given];
    if (holds()) return callback.apply(self, args);
    return typeof done === 'function' ? done() : undefined;
  });
}

/**
 * The callback of a test or hook, telling when it is called and how it ends: by returning, by its promise, or by
 * calling `done`, which Bun passes after the `given` arguments.
 */
export function watched(callback: Callback, given: number, begin: () => (failure?: Failure) => void): Callback {
  return standIn(callback, (self, args) => {
    const settle = begin();
    const done = callback.length > given && typeof args[given] === 'function' ? (args[given] as Callback) : undefined;
    const ownDone = (thrown: unknown): unknown => {
      settle(thrown ? { thrown } : undefined);
      return done?.(thrown);
    };
    const pass = (value: unknown): unknown => {
      if (!done) settle();
      return value;
    };
    const fail = (thrown: unknown): never => {
      settle({ thrown });
      throw thrown;
    };
    try {
      const result = callback.apply(self, done ? args.with(given, ownDone) : args);
      return result instanceof Promise ? result.then(pass, fail) : pass(result);
    } catch (thrown) {
      return fail(thrown);
    }
  });
}
