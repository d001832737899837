import { Stopped } from '../model/stopped.js';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

export const EXIT = { found: 0, nothing: 1, usage: 2, interrupted: 130 };

/** Calls back on Ctrl-C and its kin, until the function that it returns is called. */
export function onInterrupt(listener: (signal: NodeJS.Signals) => void): () => void {
  for (const signal of SIGNALS) process.on(signal, listener);
  return () => {
    for (const signal of SIGNALS) process.off(signal, listener);
  };
}

/** One budget covers all the runs that mtbisect works on. */
let workBegan: number | undefined;

/** A signal that aborts, with a `Stopped`, on an interruption or when the budget is spent. */
export function stopSignal(budget: number | undefined): {
  signal: AbortSignal;
  abort(reason: unknown): void;
  release(): void;
} {
  const controller = new AbortController();
  const stopListening = onInterrupt(() => controller.abort(new Stopped('interrupted')));
  workBegan ??= performance.now();
  const left = budget === undefined ? undefined : Math.max(0, workBegan + budget - performance.now());
  const timer = left === undefined ? undefined : setTimeout(() => controller.abort(new Stopped('budget')), left);
  return {
    signal: controller.signal,
    abort: (reason) => controller.abort(reason),
    release() {
      stopListening();
      clearTimeout(timer);
    },
  };
}
