import type { NamedModule, TestRuntime } from '../test-runtime.cjs';
import type { Kind, State } from './kind.cjs';

/** The files that import a mock, directly or through others. */
function builtOnMocks(modules: NamedModule[]): Set<string> {
  const found = new Set(modules.flatMap(({ file, mocked }) => (mocked ? file : [])));
  for (let size = 0; size < found.size; ) {
    size = found.size;
    for (const { file, imports } of modules)
      if (Array.from(imports?.() ?? []).some((one) => found.has(one))) found.add(file);
  }
  return found;
}

/** Which instance of each module is in the cache. To drop one takes back all that the culprit did inside it. */
export function moduleCache(runtime: TestRuntime): Kind {
  const list = (): NamedModule[] => runtime.modules().filter(({ name }) => !runtime.project.isTestFile(name));
  const first = new Set(list().map(({ name }) => name));
  const capture = (): State[] => {
    const modules = list();
    const tainted = builtOnMocks(modules);
    return modules.map(({ name, file, exports, mocked, keep, evict }) => {
      const underMock = !mocked && tainted.has(file);
      return {
        label: `module cache entry of ${name}`,
        text: underMock ? 'loaded with a mocked import' : 'loaded',
        identity: [exports],
        ifChanged: underMock || mocked ? undefined : { what: 'reloaded', module: name },
        kind: underMock ? 'module-mock' : undefined,
        // Under Bun it is `mock.module` that replaces an entry, which has a kind of its own.
        distance: underMock || (first.has(name) && !runtime.process.versions.bun) ? 0 : 2,
        restore: keep?.(),
        remove: evict,
      };
    });
  };
  return { name: 'module', capture };
}
