// Where a worker of Vitest keeps the modules that it has evaluated. Tested on Vitest 2 to 5.
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import type { LoadedModule, ModuleMock, Realm } from '../../inspect/realm.cjs';
import type { Config, Task } from './internals.cjs';

interface Evaluated {
  exports?: unknown;
  promise?: unknown;
  evaluated?: boolean;
  imports?: Set<string>;
}

interface WorkerState {
  ctx: { files: unknown[] };
  config: Config;
  current?: Task;
  rpc: object;
  /** Takes what is to run as the worker ends. */
  onCleanup?(listener: () => unknown): void;
  /** From Vitest 4 it takes a listener. */
  onCancel: unknown;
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

/** What loads packages into a VM context, in place of Node. */
interface ContextLoader {
  cjs?: { requireCache?: Map<string, { exports: unknown }> };
  /** A module that is still being read is a promise. */
  esm?: { moduleCache?: Map<string, { status?: string; namespace: object }> };
}

interface ModuleRunner {
  close?(): Promise<void>;
}

interface Globals {
  __vitest_vm_context__?: { externalModulesExecutor?: ContextLoader };
  __vitest_worker__?: WorkerState;
  /** From Vitest 3, it keeps what the factory of a `vi.mock` returned. The module itself is a proxy around that. */
  __vitest_mocker__?: {
    getMockerRegistry?(): MockRegistry;
    constructor: { pendingIds?: PendingMock[] };
    moduleRunner?: ModuleRunner;
    /** Before Vitest 4. */
    executor?: { externalModules?: ContextLoader };
  };
}

const MOCK_PREFIX = /^mock:/;

/** A generator, since the tests of this realm may have patched the methods of arrays. */
function* modules(global: Globals): Generator<LoadedModule> {
  const { __vitest_worker__: worker, __vitest_mocker__: mocker } = global;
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

function* packageModules({
  __vitest_vm_context__: context,
  __vitest_mocker__: mocker,
}: Globals): Generator<LoadedModule> {
  const { cjs, esm } = context?.externalModulesExecutor ?? mocker?.executor?.externalModules ?? {};
  for (const [file, { exports }] of cjs?.requireCache ?? []) yield { file, exports };
  for (const [url, module] of esm?.moduleCache ?? [])
    if (url.startsWith('file:') && module.status === 'evaluated')
      yield { file: fileURLToPath(url), exports: module.namespace };
}

function* moduleMocks({ __vitest_mocker__: mocker }: Globals): Generator<ModuleMock> {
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

export const workerStateOf = (global: object): WorkerState | undefined => (global as Globals).__vitest_worker__;

export const moduleRunnerOf = (global: object): ModuleRunner | undefined =>
  (global as Globals).__vitest_mocker__?.moduleRunner;

export const vitestRealm = (global: object, bodyOf: (test: Task) => unknown): Realm => ({
  global,
  runningTest() {
    const task = workerStateOf(global)?.current;
    return task && bodyOf(task);
  },
  modules: () => modules(global),
  packageModules: () => packageModules(global),
  moduleMocks: () => moduleMocks(global),
  // The members of a DOM's window become globals through accessors of one form.
  forwards: (getterSource) => getterSource.includes('overrideObject.has(key)'),
});
