import type { Restoration } from '../model/restoration.js';
import { unloadedIn } from '../model/run.js';
import type { Store } from '../stores/store.js';
import type { Execute } from './probe.js';

/** The stores that are put back before a probe with this restoration. */
export function restoredStores(stores: Store[], restoration: Restoration = {}): Store[] {
  return stores.filter(({ name, alwaysRestored }) => alwaysRestored || name in restoration);
}

/** Restores the stores in their order, so that a later one sees the copies that the earlier ones made. */
export function withStores(stores: Store[], next: Execute): Execute {
  const executeOnce: Execute = async (probe) => {
    const { restore, warm } = probe.conditions;
    const restored = restoredStores(stores, restore);
    let { setting } = probe;
    for (const store of restored) setting = await store.restore(setting, restore?.[store.name] ?? {});
    const staysWarm = warm && restored.every(({ keepsWarmProcesses }) => keepsWarmProcesses);
    const run = await next({ ...probe, setting, conditions: { ...probe.conditions, warm: staysWarm } });
    for (const store of stores) store.saw?.(run);
    return run;
  };
  // A probe runs only some tests, and may skip the one that removes what its file makes as it loads.
  const execute: Execute = async (probe) => {
    const { restore } = probe.conditions;
    const restored = restoredStores(stores, restore);
    const run = await executeOnce(probe);
    const store = stores.find((one) => !restored.includes(one) && one.mayHaveSpoilt?.(run));
    if (!store) return run;
    const again = await executeOnce({
      ...probe,
      conditions: { ...probe.conditions, restore: { ...restore, [store.name]: {} } },
    });
    if (unloadedIn(again).length >= unloadedIn(run).length) return run;
    store.alwaysRestored = true;
    return again;
  };
  let running: Promise<unknown> = Promise.resolve();
  return (probe) => {
    const mustWait = stores.some(({ takesOneProbeAtATime }) => takesOneProbeAtATime);
    const run = mustWait ? running.then(() => execute(probe)) : execute(probe);
    running = Promise.allSettled([running, run]);
    return run;
  };
}
