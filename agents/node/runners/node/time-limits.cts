import type { Test } from './internals.cjs';

/** Asks before each run of a test, subtest or hook, because a per-test hook serves many tests. Suites are left alone. */
export function liftTimeLimits(prototype: Test, lifts: () => boolean): void {
  const ownLimits = new WeakMap<Test, Test['timeout']>();
  const { run } = prototype;
  prototype.run = function (this: Test, ...args) {
    if (!ownLimits.has(this)) ownLimits.set(this, this.timeout);
    this.timeout = lifts() ? null : (ownLimits.get(this) ?? null);
    return run.apply(this, args);
  };
}
