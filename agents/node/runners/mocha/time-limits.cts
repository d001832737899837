import type { MochaClass, Runnable } from './internals.cjs';

/** Asks before each run, because a per-test hook serves many tests. Mocha reads a limit of 0 as none. */
export function liftTimeLimits({ Runnable: { prototype } }: MochaClass, lifts: (runnable: Runnable) => boolean): void {
  const lifted = new WeakSet<Runnable>();
  const { run, timeout } = prototype;
  prototype.run = function (this: Runnable, done) {
    if (lifts(this)) lifted.add(this);
    else lifted.delete(this);
    return run.call(this, done);
  };
  prototype.timeout = function (this: Runnable, ...args) {
    if (!lifted.has(this)) return timeout.apply(this, args);
    return args.length > 0 ? this : 0;
  };
}
