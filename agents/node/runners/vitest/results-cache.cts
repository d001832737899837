// The results of the user's last run, by which Vitest puts failed and slow files first.
import path from 'node:path';
import type { CacheView } from '../../core/cached-orders.cjs';
import { type CachedResult, partsOf, type Specification, type Vitest } from './internals.cjs';

const GETTERS = ['getTestSpecificationResult', 'getFileTestResults'] as const;

/** Saved results would change the order of the user's next run. */
export function preventCacheWrites({ cache }: Vitest): void {
  const discard = async (): Promise<void> => {};
  Object.assign(cache.results ?? {}, { writeToCache: discard });
  Object.assign(cache._results ?? {}, { update: discard });
}

export function savedResult({ cache, config }: Vitest, specification: Specification): CachedResult | undefined {
  if (cache.getTestSpecificationResult) return cache.getTestSpecificationResult(specification);
  const { project, file } = partsOf(specification);
  return cache.getFileTestResults?.(`${project}:${path.relative(config.root, file).replaceAll('\\', '/')}`);
}

/** Does the work while Vitest sees only this much of the results. */
export async function seeing<Value>({ cache }: Vitest, view: CacheView, work: () => Promise<Value>): Promise<Value> {
  const own = GETTERS.map((name) => [name, cache[name]] as const).filter(([, get]) => get);
  for (const [name, get] of own) {
    cache[name] = (key) => {
      const result = view === 'nothing' ? undefined : get?.call(cache, key);
      return result && view === 'timings' ? { ...result, failed: false } : result;
    };
  }
  try {
    return await work();
  } finally {
    Object.assign(cache, Object.fromEntries(own));
  }
}
