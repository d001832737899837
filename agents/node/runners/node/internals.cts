// node:test has no way to list, order or watch tests from inside their process, so the agent uses the `Test` class
// of internal/test_runner/test. Tested on Node 20, 22 and 24.
import { createHook, executionAsyncResource } from 'node:async_hooks';

const { setImmediate } = globalThis;

export interface Failure extends Error {
  failureType?: string;
}

/** A test, a suite, a hook, or in the main process a file. */
export interface Test {
  name: string;
  parent: Test | null;
  root: Test;
  subtests: Test[];
  fn: () => unknown;
  hooks: Record<'before' | 'after' | 'beforeEach' | 'afterEach', unknown[]>;
  concurrency: number;
  /** Null for none. Tests take over that of their parent as they are declared. */
  timeout: number | null;
  skipped: boolean;
  isTodo: boolean;
  passed: boolean;
  error: Failure | null;
  /** Only on a suite. It settles when the suite's body has. */
  buildSuite?: Promise<unknown>;
  /** Only on a hook. */
  hookType?: string;
  parentTest?: Test | null;
  /** Its place among its siblings, from 1: `childNumber` from Node 22, `testNumber` before. */
  childNumber?: number;
  testNumber: number;
  /** From Node 22. */
  entryFile?: string | null;
  /** From Node 26, under --test-randomize: picks the next of its subtests. */
  subtestQueueRandom?: unknown;
  filtered?: boolean;
  applyFilters?(): void;
  createHook(name: keyof Test['hooks'], ...rest: unknown[]): unknown;
  createSubtest(...args: unknown[]): Test;
  /** Called by a subtest that is over, hooks and mocks included, just before the next one starts. */
  addReadySubtest(subtest: Test): void;
  start(): Promise<void>;
  run(...args: unknown[]): Promise<void>;
  fail(error: Failure): void;
}

/** Tests are async resources. Node 24 without isolation preloads inside the root's scope, others before it exists. */
export function whenRootExists(found: (root: Test, prototype: Test) => void): void {
  const current = executionAsyncResource();
  if ('createSubtest' in current) {
    found(current as Test, Object.getPrototypeOf(current));
    return;
  }
  const hook = createHook({
    init(_id, type, _trigger, resource) {
      if (type !== 'Test') return;
      hook.disable();
      found(resource as Test, Object.getPrototypeOf(resource));
    },
  }).enable();
}

/** A test's own subtests come into being as it runs, so they count as part of it. */
export function childrenOf(test: Test): Test[] | undefined {
  return test.buildSuite && test.subtests;
}

export function titlesOf(test: Test): string[] {
  return test.parent ? [...titlesOf(test.parent), test.name] : [];
}

async function built(test: Test): Promise<void> {
  await test.buildSuite;
  for (const child of childrenOf(test) ?? []) await built(child);
}

/** Results are reported, and a test counts as finished, in the order of these numbers. */
export function renumber(tests: Test[], first: number): void {
  for (const [at, test] of tests.entries()) test[test.childNumber ? 'childNumber' : 'testNumber'] = first + at;
}

/** Has its subtests run one at a time, in the order in which they are started. */
export function runInTurn(parent: Test): void {
  parent.concurrency = 1;
  if (parent.subtestQueueRandom) parent.subtestQueueRandom = null;
}

export function skip(test: Test): void {
  Object.assign(test, { skipped: true, fn: () => {}, subtests: [] });
  Object.assign(test.hooks, { before: [], after: [] });
}

/**
 * Top-level tests start as they are declared. This returns a function that holds one back until the current turn of
 * the event loop is over, and then starts all that it holds in the order that `arrange` gives. Waiting for the end of
 * the file instead would deadlock on `await test(…)`.
 */
export function holdBack(arrange: (tests: Test[]) => Test[]): (test: Test) => void {
  let held = new Map<Test, () => void>();
  let queue = Promise.resolve();
  const release = async (batch: typeof held): Promise<void> => {
    const tests = [...batch.keys()].sort((left, right) => placeOf(left) - placeOf(right));
    for (const test of tests) await built(test);
    const first = Math.min(...tests.map(placeOf));
    const arranged = arrange(tests);
    renumber(arranged, first);
    for (const test of arranged) batch.get(test)?.();
  };
  const close = (): void => {
    const batch = held;
    held = new Map();
    queue = queue.then(() => release(batch));
  };
  return (test) => {
    const { start } = test;
    test.start = () =>
      new Promise((resolve) => {
        if (held.size === 0) setImmediate(close);
        held.set(test, () => resolve(start.call(test)));
      });
  };
}

function placeOf({ childNumber, testNumber }: Test): number {
  return childNumber ?? testNumber;
}

/** A test's failure, from under the "1 subtest failed" of each parent. */
function failureOf({ error, subtests }: Test): Failure | null {
  const failed = error?.failureType === 'subtestsFailed' && subtests.find(({ passed, isTodo }) => !passed && !isTodo);
  return failed ? failureOf(failed) : error;
}

/** What was thrown, from under Node's wrapper. */
export function thrownBy(test: Test): unknown {
  const failure = failureOf(test);
  return failure?.cause ?? failure;
}

export function failedByStray(test: Test): boolean {
  return ['uncaughtException', 'unhandledRejection'].includes(failureOf(test)?.failureType ?? '');
}
