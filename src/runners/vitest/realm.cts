// Where a worker of Vitest keeps the modules that it has evaluated. Tested on Vitest 2 to 5.
import type { LoadedModule, Realm } from '../../leaks/js/realm.cjs';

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

const MOCK_PREFIX = /^mock:/;

function modules(): LoadedModule[] {
  const { evaluatedModules, moduleCache } = (globalThis as { __vitest_worker__?: WorkerState }).__vitest_worker__ ?? {};
  return [...(evaluatedModules?.idToModuleMap ?? moduleCache ?? [])].flatMap(([id, module]) => {
    const { exports, promise, evaluated, imports = [] } = module;
    if (!exports) return [];
    return {
      file: id.replace(MOCK_PREFIX, ''),
      exports,
      mocked: MOCK_PREFIX.test(id),
      imports: () => [...imports],
      // As `vi.resetModules` does it.
      evict: () => Object.assign(module, { exports: undefined, promise: undefined, evaluated: false }),
      keep: () => () => Object.assign(module, { exports, promise, evaluated }),
    };
  });
}

export const vitestRealm: Realm = { global: globalThis, modules };
