// Where Jest keeps a test file's modules and mocks. Tested on Jest 27 to 30.
import type { LoadedModule, MockConfig, ModuleMock, Realm } from '../../inspect/realm.cjs';
import type { TestEnvironment } from './internals.cjs';

interface JestModule {
  exports?: unknown;
  loaded?: boolean;
  children?: { filename: string }[];
  /** Of an ES module. */
  status?: string;
  namespace?: unknown;
}

type Registry = Map<string, JestModule>;

/** The registries are fields with a leading underscore, or from 30.4 the fields of `registries`. */
type Runtime = Record<string, unknown> & { registries?: Record<string, unknown> };

interface Mocker {
  _ensureMockConfig(mock: object): { mockImpl: unknown; specificMockImpls: unknown[] };
}

/** A mock's id is its kind, the module's path and the manual mock's path, joined by the path delimiter. */
const MOCKED_FILE = /^\w+[:;]((?:[A-Z]:)?[^:;]+)/;

function modulesOf(runtime: Runtime): LoadedModule[] {
  const registry = (name: string, older = `_${name}`): Registry =>
    (runtime.registries?.[name] ?? runtime[older] ?? new Map()) as Registry;
  const common = [...registry('moduleRegistry')].map(([file, module]) => ({
    file,
    exports: module.exports,
    loading: module.loaded === false,
    imports: () => module.children?.map(({ filename }) => filename) ?? [],
    evict: () => registry('moduleRegistry').delete(file),
    keep: () => () => registry('moduleRegistry').set(file, module),
  }));
  const es = [...registry('esModuleRegistry', '_esmoduleRegistry')]
    .filter(([, { status }]) => status === 'evaluated')
    .map(([file, { namespace }]) => ({ file, exports: namespace }));
  const mocked = [...registry('mockRegistry')].map(([id, exports]) => ({
    file: MOCKED_FILE.exec(id)?.[1] ?? id,
    exports,
    mocked: true,
    evict: () => registry('mockRegistry').delete(id),
    keep: () => () => registry('mockRegistry').set(id, exports),
  }));
  return [...common, ...es, ...mocked];
}

function moduleMocksOf(runtime: Runtime): ModuleMock[] {
  const table = ((runtime.mockState as Runtime | undefined)?.explicitCjsMock ?? runtime._explicitShouldMock) as
    | Map<string, boolean>
    | undefined;
  return [...(table ?? [])].map(([id, mocked]) => ({
    call: mocked ? 'jest.mock' : 'jest.unmock',
    file: MOCKED_FILE.exec(id)?.[1] ?? id,
    remove: () => table?.delete(id),
  }));
}

function configOf(mocker: Mocker, mock: object): MockConfig {
  const config = mocker._ensureMockConfig(mock);
  return {
    get implementation() {
      return config.mockImpl;
    },
    set implementation(implementation) {
      config.mockImpl = implementation;
    },
    once: config.specificMockImpls,
  };
}

export function jestRealm(environment: TestEnvironment, runtime: unknown, runningTest: () => unknown): Realm {
  const { global, moduleMocker } = environment as TestEnvironment & { moduleMocker: Mocker };
  return {
    global,
    modules: () => modulesOf(runtime as Runtime),
    moduleMocks: () => moduleMocksOf(runtime as Runtime),
    runningTest,
    setsUpWithEachFile: true,
    mockConfig: (mock) => configOf(moduleMocker, mock),
  };
}
