import { performance } from 'node:perf_hooks';

/** Milliseconds, from a clock that was bound before any test could fake it. */
export const elapsed: () => number = performance.now.bind(performance);
