import type { Config } from './internals.cjs';

/** What a plan needs, whichever flags Vitest was started with: one worker, and every test of its files. */
export function usePlanSettings(config: Config): void {
  Object.assign(config, { maxWorkers: 1, minWorkers: 1, fileParallelism: false });
  Object.assign(config, { shard: undefined, testNamePattern: undefined, passWithNoTests: true });
  // Before Vitest 4 these outrank maxWorkers.
  for (const options of Object.values(config.poolOptions ?? {})) {
    Object.assign(options ?? {}, { maxForks: 1, minForks: 1, maxThreads: 1, minThreads: 1 });
  }
}
