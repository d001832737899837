import { performance } from 'node:perf_hooks';
import timers from 'node:timers';

// Bound before any test runs, because tests fake the clock.
const { setTimeout } = timers;
const now = performance.now.bind(performance);
const emitter: NodeJS.EventEmitter = process;
const STRAY_EVENTS = ['uncaughtException', 'unhandledRejection'];

/**
 * Lets real time pass between two tests, and hands each stray error to `onStray`. The runner does not see those: it
 * would blame a test that is over, or give up the run.
 */
export async function waitQuietly(milliseconds: number, onStray: (thrown: unknown) => void): Promise<void> {
  const suspended = ['uncaughtExceptionMonitor', ...STRAY_EVENTS].map((event) => {
    const listeners = emitter.rawListeners(event) as (() => void)[];
    emitter.removeAllListeners(event);
    return { event, listeners };
  });
  for (const event of STRAY_EVENTS) emitter.on(event, onStray);
  // A timer counts from the start of the loop's turn, so it can fire early.
  const end = now() + milliseconds;
  while (now() < end) await new Promise((resolve) => setTimeout(resolve, end - now()));
  for (const event of STRAY_EVENTS) emitter.off(event, onStray);
  for (const { event, listeners } of suspended) {
    for (const listener of listeners.toReversed()) emitter.prependListener(event, listener);
  }
}
