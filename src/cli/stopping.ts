import os from 'node:os';
import type { Exit } from '../model/run.js';
import { Stopped } from '../model/stopped.js';
import { withdrawGrace } from '../system/grace.js';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
/** One Ctrl-C comes twice within this time where a wrapper such as npx passes it on. */
const ECHO_MS = 500;

export const EXIT = { found: 0, nothing: 1, usage: 2, interrupted: 130 };

/** As a shell reports it. */
export function exitCodeOf({ code, signal }: Exit): number {
  return code ?? 128 + (os.constants.signals[signal as NodeJS.Signals] ?? 0);
}

/** One budget covers all the runs that mtbisect works on. */
let workBegan: number | undefined;

/** The budget for the next of several runs, which gets an equal part of what is left. */
export function shareOf(budget: number, runsLeft: number): number {
  const spent = Math.min(budget, performance.now() - (workBegan ?? performance.now()));
  return spent + (budget - spent) / runsLeft;
}

/**
 * A signal that aborts, with a `Stopped`, on an interruption or when the budget is spent. After a second interruption
 * no teardown is waited for.
 */
export function stopSignal(budget?: number): {
  signal: AbortSignal;
  abort(reason: unknown): void;
  release(): void;
} {
  const controller = new AbortController();
  let interruptedAt: number | undefined;
  const onInterrupt = (): void => {
    interruptedAt ??= performance.now();
    if (performance.now() - interruptedAt > ECHO_MS) withdrawGrace();
    controller.abort(new Stopped('interrupted'));
  };
  for (const signal of SIGNALS) process.on(signal, onInterrupt);
  workBegan ??= performance.now();
  const left = budget === undefined ? undefined : Math.max(0, workBegan + budget - performance.now());
  const timer = left === undefined ? undefined : setTimeout(() => controller.abort(new Stopped('budget')), left);
  return {
    signal: controller.signal,
    abort: (reason) => controller.abort(reason),
    release() {
      for (const signal of SIGNALS) process.off(signal, onInterrupt);
      clearTimeout(timer);
    },
  };
}
