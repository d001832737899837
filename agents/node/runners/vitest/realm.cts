// Where a worker of Vitest keeps the modules that it has evaluated. Tested on Vitest 2 to 5.
import type { LoadedModule, Realm } from '../../inspect/realm.cjs';

interface Evaluated {
  exports?: unknown;
  promise?: unknown;
  evaluated?: boolean;
  imports?: Set<string>;
}

interface WorkerState {
  /** From Vitest 4. */
  evaluatedModules?: { idToModuleMap: Map<string, Evaluated> };
  moduleCache?: Map<string, Evaluated>;
}

interface Globals {
  __vitest_worker__?: WorkerState;
  /** From Vitest 3, it keeps what the factory of a `vi.mock` returned. The module itself is a proxy around that. */
  __vitest_mocker__?: { getMockerRegistry?(): { getById?(id: string): { cache?: unknown } | undefined } };
}

const MOCK_PREFIX = /^mock:/;

/** A generator, since the tests of this realm may have patched the methods of arrays. */
function* modules(): Generator<LoadedModule> {
  const { __vitest_worker__: worker, __vitest_mocker__: mocker } = globalThis as Globals;
  for (const [id, module] of worker?.evaluatedModules?.idToModuleMap ?? worker?.moduleCache ?? []) {
    const { exports, promise, evaluated, imports = [] } = module;
    if (!exports) continue;
    const file = id.replace(MOCK_PREFIX, '');
    const mocked = file !== id;
    yield {
      file,
      exports: (mocked && mocker?.getMockerRegistry?.().getById?.(file)?.cache) || exports,
      mocked,
      imports: () => [...imports],
      // As `vi.resetModules` does it.
      evict: () => Object.assign(module, { exports: undefined, promise: undefined, evaluated: false }),
      keep: () => () => Object.assign(module, { exports, promise, evaluated }),
    };
  }
}

export const vitestRealm: Realm = {
  global: globalThis,
  modules,
  // The members of a DOM's window become globals through accessors of one form.
  forwards: (getterSource) => getterSource.includes('overrideObject.has(key)'),
};
