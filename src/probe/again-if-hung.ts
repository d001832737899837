import type { Execute } from './probe.js';

/** A fork that its agent had to end shows nothing about the tests. The agent declines the repeat, so that starts cold. */
export function againIfHung(next: Execute): Execute {
  return async (probe) => {
    const run = await next(probe);
    return run.problems.some(({ during }) => during === 'running a fork') ? next(probe) : run;
  };
}
