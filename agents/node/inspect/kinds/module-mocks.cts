// The modules that a test has told its runner to replace.
import Module from 'node:module';
import path from 'node:path';
import { attempt, unlessThrown } from '../attempt.cjs';
import type { ModuleMock } from '../realm.cjs';
import type { TestRuntime } from '../test-runtime.cjs';
import type { Kind, State } from './kind.cjs';
import { currentOrigin } from './origin.cjs';

const load = Module.createRequire(`${__dirname}/`);

/** Bun has no list of its mocks, and no way to take one back but to mock the module again with its real members. */
function followBun(runtime: TestRuntime): { list(): ModuleMock[]; close(): void } {
  const { mock } = load('bun:test');
  const { resolveSync } = runtime.global.Bun as { resolveSync(specifier: string, folder: string): string };
  const real = mock.module;
  const mocks = new Map<string, ModuleMock>();
  const note = (specifier: string): string | undefined => {
    const origin = currentOrigin(runtime);
    // A mock may be of a module that does not exist.
    const file =
      origin &&
      unlessThrown(() => resolveSync(specifier, path.dirname(path.resolve(runtime.project.root, origin.at.file))));
    if (!file || mocks.has(file)) return file;
    const isLoaded = !path.isAbsolute(file) || file in load.cache;
    const kept = isLoaded ? { ...load(file) } : undefined;
    const remove = (): void => {
      if (!kept) delete load.cache[file];
      const members = kept ?? { ...load(`${file}?real`) };
      real(file, () => members);
      mocks.delete(file);
    };
    mocks.set(file, { call: 'mock.module', file, remove });
    return file;
  };
  // Bun resolves a specifier from its caller, which is now this file.
  mock.module = (specifier: string, factory: unknown) =>
    real(attempt('noting a module mock', () => note(specifier)) ?? specifier, factory);
  return { list: () => [...mocks.values()], close: () => Reflect.set(mock, 'module', real) };
}

export function moduleMocks(runtime: TestRuntime): Kind {
  const bun = runtime.process.versions.bun ? followBun(runtime) : undefined;
  const capture = (): State[] =>
    Array.from(bun?.list() ?? runtime.realm.moduleMocks?.() ?? [], ({ call, file, remove }) => ({
      label: `${call} of ${runtime.project.shown(file)}`,
      text: 'in effect',
      remove,
    }));
  return { name: 'module-mock', capture, close: bun?.close };
}
