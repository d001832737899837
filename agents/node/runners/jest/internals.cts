// The parts of Jest's configuration and of jest-circus's state that the agent touches. Tested on Jest 27 to 30.

/** What the main process adds to each project's config, which Jest then hands to its workers. */
export interface Handover {
  /** The project's own `testRunner`. */
  testRunner: string;
  project?: string;
}

export interface ProjectConfig {
  rootDir: string;
  cache: boolean;
  cacheDirectory: string;
  displayName?: { name: string };
  testRunner: string;
  transformIgnorePatterns: string[];
  mtbisect: Handover;
}

export interface GlobalConfig {
  randomize?: boolean;
  seed?: number;
  testSequencer: string;
  testFailureExitCode: number;
  [option: string]: unknown;
}

export interface Block {
  type: 'describeBlock';
  name: string;
  mode?: string;
  parent?: Block;
  children: Child[];
  hooks: Hook[];
}

export interface Hook {
  type: 'beforeAll' | 'afterAll' | 'beforeEach' | 'afterEach';
  parent: Block;
  fn: unknown;
  timeout?: number;
  /** Made where the hook is declared. */
  asyncError: Error;
}

export interface Test {
  type: 'test';
  name: string;
  mode?: string;
  parent: Block;
  /** Made where the test is declared. */
  asyncError: Error;
  /** Each is what was thrown, or a pair of that and `asyncError`. */
  errors: unknown[];
  fn: () => unknown;
  failing?: boolean;
  timeout?: number;
}

export type Child = Block | Test;

export interface State {
  rootDescribeBlock: Block;
  hasFocusedTests: boolean;
  testNamePattern?: RegExp | null;
  unhandledErrors: unknown[];
  describeRetryOptions?: WeakMap<Block, unknown>;
}

export interface Globals {
  test: { concurrent: unknown };
  expect: { getState(): { snapshotState: object } };
}

export interface CircusEvent {
  name: string;
  test?: Test;
  hook?: Hook;
  describeBlock?: Block;
  error?: unknown;
  runtimeGlobals?: Globals;
}

export interface TestEnvironment {
  global: object;
  handleTestEvent?(event: CircusEvent, state: State): unknown;
}

export function childrenOf(child: Child): Child[] | undefined {
  return child.type === 'describeBlock' ? child.children : undefined;
}

/** The blocks around a test or block, the file's root block first. */
export function blocksAround({ parent }: Child): Block[] {
  return parent ? [...blocksAround(parent), parent] : [];
}

export function titlesOf(child: Child): string[] {
  return [...blocksAround(child), child].slice(1).map(({ name }) => name);
}

export function isAllHook({ type }: Hook): boolean {
  return type === 'beforeAll' || type === 'afterAll';
}

/** The rule of `_runTest` in jest-circus, which before version 29 has no event for a test that really starts. */
export function isSkipped(test: Test, { hasFocusedTests, testNamePattern }: State): boolean {
  return (
    test.mode === 'skip' ||
    test.mode === 'todo' ||
    test.parent.mode === 'skip' ||
    (hasFocusedTests && test.mode !== 'only') ||
    testNamePattern?.test(titlesOf(test).join(' ')) === false
  );
}

export function thrownOf(error: unknown): unknown {
  return Array.isArray(error) ? (error[0] ?? error[1]) : error;
}

/** `jest.retryTimes` stores its count under this symbol, or for a whole block in the state. */
export function preventRetries({ global }: TestEnvironment, state: State): void {
  Object.defineProperty(global, Symbol.for('RETRY_TIMES'), { configurable: true, get: () => 0, set: () => {} });
  state.describeRetryOptions &&= new WeakMap();
}

/** Even when told to update nothing, Jest rewrites a snapshot file that holds an obsolete entry. */
export function preventSnapshotWrites({ expect }: Globals): void {
  Object.assign(expect.getState().snapshotState, { save: () => ({ deleted: false, saved: false }) });
}
