import type { Callback } from './runtime.cjs';

export interface Failure {
  thrown: unknown;
}

/**
 * The callback of a test or hook, telling when it is called and how it ends: by returning, by its promise, or by
 * calling `done`, which Bun passes after the `given` arguments. A proxy keeps the `length` that Bun goes by.
 */
export function watched(callback: Callback, given: number, begin: () => (failure?: Failure) => void): Callback {
  return new Proxy(callback, {
    apply(_callback, self, args: unknown[]) {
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
    },
  });
}
