// The platform keeps much behind getters: `document`, `navigator`, `crypto`, `http.globalAgent`. These may be called.
import type { Engine } from '../engines/engine.cjs';
import type { TestRuntime } from '../test-runtime.cjs';
import { descriptorOf, isMock, sourceOf } from '../values/members.cjs';
import type { Place } from './facet.cjs';

const WARNS = /deprecat|emitWarning/i;
/** Node's own storage warns too. A page's has a kind of its own. */
const STORAGE = /^(local|session)Storage$/;

/** A built-in itself, or one of its functions. The getters of a prototype need an instance. */
function isBuiltinOwner({ value, root, depth }: Place): boolean {
  return (
    Boolean(root.skips) &&
    (typeof value === 'function' ? depth <= 1 : depth === 0 && !descriptorOf(value, 'constructor'))
  );
}

export type GetterRule = (owner: Place, key: string | symbol, get: object) => boolean;

/** Whether a getter only hands on a value, and runs no code of the project or of a library. */
export function harmlessGetters({ global, realm, process }: TestRuntime, engine: Engine): GetterRule {
  return (owner, key, get) => {
    if (typeof key !== 'string' || !isBuiltinOwner(owner) || isMock(get)) return false;
    const source = sourceOf(get);
    if (owner.value === global && realm.forwards?.(source)) return true;
    // Bun cannot be asked who has written a function.
    if (!engine.isOfPlatform) return owner.value === process && source.includes('[native code]');
    return !WARNS.test(source) && !STORAGE.test(key) && Boolean(engine.isOfPlatform?.(get));
  };
}
