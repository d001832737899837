import type { TestId } from './job.cjs';

// Bound early, because tests patch built-ins.
const { stringify } = JSON;

/** Equal for two ids exactly when they name the same test. */
export function testKey({ project, file, name, nth }: TestId): string {
  return stringify([project ?? '', file, name, nth ?? 0]);
}
