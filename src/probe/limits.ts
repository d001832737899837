import type { Observer } from './observer.js';

/** When a run is ended, in milliseconds. */
export interface Limits {
  total?: number;
  /** Without any event, once the runner is ready. */
  silence?: number;
  /** For one test, named by its key. */
  test?: { key: string; ms: number };
}

/** A build may come before the runner, so its start gets more patience than a test. */
const LONGEST_START_MS = 10 * 60_000;

export function isOverdue({ total, silence, test }: Limits, observer: Observer, startedAt: number): boolean {
  const now = Date.now();
  const patience = silence === undefined || observer.seen.ready ? silence : Math.max(silence, LONGEST_START_MS);
  return (
    now - startedAt > (total ?? Infinity) ||
    now - observer.lastEventAt > (patience ?? Infinity) ||
    (test !== undefined && now - (observer.runningSince(test.key) ?? now) > test.ms)
  );
}
