// Where a worker of Vitest keeps the modules that it has evaluated. Tested on Vitest 2 to 5.
import path from 'node:path';
import type { LoadedModule, ModuleMock, Realm } from '../../inspect/realm.cjs';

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

interface MockRegistry {
  getById?(id: string): { cache?: unknown } | undefined;
  registryById?: Map<string, { url: string }>;
  registryByUrl?: Map<string, unknown>;
}

/** A call that takes effect only at the next import. */
interface PendingMock {
  action?: string;
  id: string;
  importer: string;
}

interface Globals {
  __vitest_worker__?: WorkerState;
  /** From Vitest 3, it keeps what the factory of a `vi.mock` returned. The module itself is a proxy around that. */
  __vitest_mocker__?: { getMockerRegistry?(): MockRegistry; constructor: { pendingIds?: PendingMock[] } };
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
      loading: evaluated === false && !mocked && Boolean(promise),
      imports: () => [...imports].map((one) => one.replace(MOCK_PREFIX, '')),
      // As `vi.resetModules` does it.
      evict: () => Object.assign(module, { exports: undefined, promise: undefined, evaluated: false }),
      keep: () => () => Object.assign(module, { exports, promise, evaluated }),
    };
  }
}

function* moduleMocks(): Generator<ModuleMock> {
  const mocker = (globalThis as Globals).__vitest_mocker__;
  const pending = mocker?.constructor.pendingIds ?? [];
  for (const one of pending) {
    const file = one.id.startsWith('.') ? path.resolve(path.dirname(one.importer), one.id) : one.id;
    const remove = (): void => void pending.splice(pending.indexOf(one), 1);
    yield { call: one.action === 'unmock' ? 'vi.doUnmock' : 'vi.doMock', file, remove };
  }
  const { registryById = [], registryByUrl } = mocker?.getMockerRegistry?.() ?? {};
  for (const [file, { url }] of registryById) {
    const remove = (): void => {
      (registryById as Map<string, unknown>).delete(file);
      registryByUrl?.delete(url);
    };
    yield { call: 'vi.mock', file, remove };
  }
}

export const vitestRealm: Realm = {
  global: globalThis,
  modules,
  moduleMocks,
  // The members of a DOM's window become globals through accessors of one form.
  forwards: (getterSource) => getterSource.includes('overrideObject.has(key)'),
};
