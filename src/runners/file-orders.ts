import type { FileOrder } from '../model/file-order.js';
import type { Project } from '../model/project.js';
import { shuffled } from '../protocol/shuffle.cjs';
import type { OrderEvidence } from './runner.js';

/** A polluter comes before its victim in half of all orders, so this many miss it 1 time in 64. */
const SHUFFLES = 6;

/** For a runner that takes files in the order in which they come. `unordered`: the project gives them in no fixed order. */
export function* usualFileOrders(project: Project, loaded: string[], unordered = false): Iterable<FileOrder> {
  if (project.files.length > 0) yield { kind: 'given', files: project.files };
  if (!unordered && !project.command?.listsFiles && project.files.length === 0) return;
  yield { kind: 'sorted', files: loaded.toSorted() };
  if (!unordered && !project.command?.listsFiles) return;
  // An order and its reverse put each file before each other, so they come in pairs.
  yield { kind: 'shuffled', files: loaded.toSorted().reverse() };
  for (let seed = 1; seed <= SHUFFLES / 2; seed += 1) {
    const files = shuffled(loaded, seed, String);
    yield { kind: 'shuffled', files };
    yield { kind: 'shuffled', files: files.toReversed() };
  }
}

/** For a runner that puts failed and slow files first. A suite whose last run was green is not run again for nothing. */
export function* cachedFileOrders(loaded: string[], { cache, isExpected }: OrderEvidence): Iterable<FileOrder> {
  const own = (files: string[]): string[] => files.filter((file) => loaded.includes(file));
  const failed = own(cache?.failed ?? []);
  if (!cache || (failed.length === 0 && !isExpected)) return;
  yield { kind: 'uncached', files: own(cache.uncached) };
  if (failed.length > 0) yield { kind: 'before-failure', files: own(cache.timed) };
  yield { kind: 'cached', files: own(cache.cached) };
  // The red run has overwritten the timings that gave it its order.
  const passed = own(cache.timed).filter((file) => !failed.includes(file));
  if (failed.length > 0) yield { kind: 'failed-last', files: [...passed, ...new Set(failed)] };
}
