import { performance } from 'node:perf_hooks';
import process from 'node:process';

/** Milliseconds, from a clock that was bound before any test could fake it. */
export const elapsed: () => number = performance.now.bind(performance);

const cpuUsage = process.cpuUsage.bind(process);

/** What an action cost in milliseconds, without the time that a busy machine kept the process waiting. */
export function costOf(action: () => void): number {
  const [started, used] = [elapsed(), cpuUsage()];
  action();
  const { user, system } = cpuUsage(used);
  return Math.min(elapsed() - started, (user + system) / 1000);
}
