// Vitest closes over the limit of a test or hook as it is declared, and enforces it twice: by a timer, and from
// version 3 by the clock once the function has succeeded. So the timer is not started, and the late verdict is dropped.
import { LIFTED_LIMIT_MS } from '../../core/time-limit.cjs';
import type { Config } from './internals.cjs';

type Callback = (...args: unknown[]) => unknown;

interface SafeTimers {
  setTimeout(callback: Callback, delay?: number, ...args: unknown[]): unknown;
}

const IN_TIMER_OF_LIMIT = /TimeoutError\(|makeTimeoutMsg\(/;
const VERDICT = /^(Test|Hook) timed out in /;

function symbolsOf(holder: object, description: RegExp): symbol[] {
  return Object.getOwnPropertySymbols(holder).filter((symbol) => description.test(symbol.description ?? ''));
}

/** Lifts the limit of whatever starts while `lifts` holds. */
export class TimeLimits {
  private readonly followedTimers = new WeakSet<SafeTimers>();
  private readonly originals = new WeakMap<object, object>();

  constructor(private readonly lifts: () => boolean) {}

  /** Call it before a file and its setup files load. */
  prepare(config: Config, global: object): void {
    for (const symbol of symbolsOf(global, /SAFE_TIMERS/)) this.followTimers(Reflect.get(global, symbol));
    const own = config.hookTimeout;
    // A verdict costs the teardown that a hook returns, so the default limit is a value that is read anew each time.
    if (typeof own === 'number' && own > 0 && own !== Infinity)
      config.hookTimeout = { [Symbol.toPrimitive]: () => (this.lifts() ? LIFTED_LIMIT_MS : own) };
  }

  /** Replaces each of these hooks. Those that wrap a test or group have no verdict by the clock. */
  followHooks(hooks: object[], isAround = false): void {
    for (const [at, hook] of hooks.entries()) {
      // Vitest notes on the hook the limit of its phases, or of the teardown that it returns.
      const limits = symbolsOf(hook, /TIMEOUT/);
      const followed = isAround ? hook : Object.assign(this.withoutVerdict(hook as Callback), hook);
      for (const symbol of limits) {
        const own: unknown = Reflect.get(hook, symbol);
        Object.defineProperty(followed, symbol, { get: () => (this.lifts() ? 0 : own) });
      }
      this.originals.set(followed, hook);
      hooks[at] = followed;
    }
  }

  /** The hook as Vitest made it. */
  original(hook: object): object {
    return this.originals.get(hook) ?? hook;
  }

  withoutVerdict(limited: Callback): Callback {
    return async (...args) => {
      const lifted = this.lifts();
      try {
        return await limited(...args);
      } catch (thrown) {
        if (lifted && VERDICT.test(String((thrown as Error | undefined)?.message))) return undefined;
        throw thrown;
      }
    };
  }

  private followTimers(timers: SafeTimers): void {
    if (this.followedTimers.has(timers)) return;
    this.followedTimers.add(timers);
    const { setTimeout } = timers;
    timers.setTimeout = (callback, delay, ...args) =>
      setTimeout(callback, this.lifts() && IN_TIMER_OF_LIMIT.test(String(callback)) ? LIFTED_LIMIT_MS : delay, ...args);
  }
}
