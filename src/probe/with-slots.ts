import type { Execute } from './probe.js';

/** Lets each job of `--jobs` have a database or a port of its own. */
const SLOT_VARIABLE = 'MTBISECT_JOB_NUMBER';

/** Gives each probe the lowest number that no running probe has. */
export function withSlots(next: Execute): Execute {
  const busy = new Set<number>();
  return async (probe) => {
    let slot = 1;
    while (busy.has(slot)) slot += 1;
    busy.add(slot);
    const setting = { ...probe.setting, env: { [SLOT_VARIABLE]: String(slot), ...probe.setting.env } };
    try {
      return await next({ ...probe, slot, setting });
    } finally {
      busy.delete(slot);
    }
  };
}

/** Makes a probe wait for those before it while all of them have to use one state. */
export function inTurn(mustWait: () => boolean, next: Execute): Execute {
  let running: Promise<unknown> = Promise.resolve();
  return (probe) => {
    const run = mustWait() ? running.then(() => next(probe)) : next(probe);
    running = Promise.allSettled([running, run]);
    return run;
  };
}
