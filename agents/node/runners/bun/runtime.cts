// The parts of Bun that the agent uses. All are public; tested on Bun 1.3 to 1.5.

export type Callback = (...args: unknown[]) => unknown;

/** `test` or `describe`, or one of their variants such as `test.skip`, which are its properties. */
export type Declarer = Callback & Record<string, unknown>;

export interface TaskResult {
  state: 'run' | 'pass' | 'fail' | 'skip';
  errors?: unknown[];
}

export interface TestModule {
  describe: Declarer;
  test: Declarer;
  beforeAll(hook: Callback, timeout?: number): void;
  afterAll(hook: Callback, timeout?: number): void;
  /** From Bun 1.5. */
  aroundAll?(hook: (run: () => Promise<void>) => Promise<void>, timeout?: number): void;
  /** From Bun 1.5. */
  aroundEach?(hook: (run: () => Promise<void>, context: { task: { result: TaskResult } }) => Promise<void>): void;
  expect: ((value: unknown) => object) & {
    /** From Bun 1.5. */
    getState?(): { assertionCalls: number; expectedAssertionsNumber: number | null; isExpectingAssertions: boolean };
  };
  mock: { module(name: string, factory: () => object): void };
}

interface PluginBuilder {
  onResolve(
    which: { filter: RegExp },
    resolve: (request: { path: string }) => { path: string; namespace: string } | undefined,
  ): void;
  onLoad(
    which: { filter: RegExp; namespace: string },
    load: (request: { path: string }) => Promise<{ contents: string; loader: 'js' }>,
  ): void;
}

interface BunGlobal {
  /** Under `bun test`, the file whose turn it is. */
  main: string;
  TOML: { parse(text: string): { test?: { concurrentTestGlob?: string | string[] } } };
  Glob: new (pattern: string) => { match(path: string): boolean };
  plugin(plugin: { name: string; setup(builder: PluginBuilder): void }): void;
}

const bun = (globalThis as unknown as { Bun: BunGlobal }).Bun;

/** The module as it is before the agent replaces its functions. */
export const bunTest: TestModule = { ...require('bun:test') };

/** Whether this text of a bunfig.toml makes the tests of a file concurrent. */
export function isConcurrentIn(config: string, file: string): boolean {
  const patterns = [bun.TOML.parse(config).test?.concurrentTestGlob ?? []].flat();
  return patterns.some((pattern) => new bun.Glob(pattern).match(file));
}

/** Has each test file loaded by `load` instead, which tells when loading begins, ends and fails. */
export function interceptTestFiles(load: (file: string) => Promise<void>): void {
  const namespace = 'mtbisect';
  let intercepted = '';
  bun.plugin({
    name: namespace,
    setup(builder) {
      builder.onResolve({ filter: /\.[cm]?[jt]sx?$/ }, ({ path }) => {
        if (path !== bun.main || path === intercepted) return undefined;
        intercepted = path;
        return { path, namespace };
      });
      builder.onLoad({ filter: /./, namespace }, async ({ path }) => {
        await load(path);
        return { contents: '', loader: 'js' };
      });
    },
  });
}

type Exports = Record<string, unknown>;

/** Assignment reaches `require` and the globals; the mock reaches imports, even after a preload has made one. */
export function replaceExports(replace: (members: Exports, ofVitest: boolean) => Exports): void {
  // Bun 1.5 has a stand-in for Vitest, which it puts in wherever it sees the name written out.
  const modules: Record<string, Exports> = {
    'bun:test': require('bun:test'),
    ...(bunTest.aroundEach && { vitest: require('vitest') }),
  };
  for (const [name, members] of Object.entries(modules)) {
    Object.assign(members, replace({ ...members }, name === 'vitest'));
    bunTest.mock.module(name, () => ({ ...members }));
  }
}
