import type { Store } from '../stores/store.js';
import type { Execute } from './probe.js';

/** Restores the stores in their order, so that a later one sees the copies that the earlier ones made. */
export function withStores(stores: Store[], next: Execute): Execute {
  return async (probe) => {
    const { restore = {}, warm } = probe.conditions;
    const restored = stores.filter(({ name, alwaysRestored }) => alwaysRestored || name in restore);
    let { setting } = probe;
    for (const store of restored) setting = await store.restore(setting, restore[store.name] ?? {});
    const staysWarm = warm && restored.every(({ keepsWarmProcesses }) => keepsWarmProcesses);
    return next({ ...probe, setting, conditions: { ...probe.conditions, warm: staysWarm } });
  };
}
