// The parts of Mocha that the agent relies on. Tested on Mocha 8 to 12.
import type { EventEmitter } from 'node:events';
import { existsSync } from 'node:fs';
import path from 'node:path';

export interface Runnable {
  type?: 'test' | 'hook';
  title: string;
  fn?: unknown;
  file?: string;
  parent?: Suite;
  /** Of a per-test hook, it holds the test that the hook runs for. */
  ctx?: { currentTest?: Runnable };
  titlePath(): string[];
}

export interface Test extends Runnable {
  parent: Suite;
  pending: boolean;
  isPending(): boolean;
  clone(): Test;
}

export interface Suite extends EventEmitter {
  title: string;
  file?: string;
  root: boolean;
  parent?: Suite;
  tests: Test[];
  suites: Suite[];
  _beforeAll: Runnable[];
  _afterAll: Runnable[];
  ctx: unknown;
  _beforeEach: Runnable[];
  _afterEach: Runnable[];
  _bail: boolean;
  titlePath(): string[];
  addTest(test: Test): Suite;
  beforeAll(...args: unknown[]): Suite;
  afterAll(...args: unknown[]): Suite;
  cleanReferences(): void;
}

export interface Runner extends EventEmitter {
  runSuite(suite: Suite, done: unknown): unknown;
  hookDown(name: string, done: (...args: unknown[]) => void): void;
  hookUp(name: string, done: (...args: unknown[]) => void): void;
  abort(): void;
}

export interface Mocha {
  files: string[];
  suite: Suite;
  options: { file?: string[]; spec?: string[]; parallel?: boolean; isWorker?: boolean; grep?: unknown };
  loadFiles(...args: unknown[]): void;
  /** From Mocha 7.1 on. */
  loadFilesAsync?(...args: unknown[]): Promise<unknown>;
  /** It calls back after the global teardown. */
  run(done?: (...results: unknown[]) => void): unknown;
}

export interface MochaClass {
  prototype: Mocha;
  Suite: { prototype: Suite };
  Runnable: { prototype: { run(done: unknown): unknown; timeout(limit?: unknown): unknown } };
  Runner: { prototype: Runner };
  Test: { prototype: { retries(count?: number): unknown } };
}

/** Set by the entry module to the folder of the very Mocha that is running. */
export const FOLDER_VARIABLE = 'MTBISECT_MOCHA';

/** A module in Mocha's `lib`, named without its extension. */
export function loadFromMocha<Exports>(folder: string, name: string): Exports {
  // Mocha 12 is an ES module around a CommonJS core.
  const core = path.join(folder, `lib/${name}.cjs`);
  return require(existsSync(core) ? core : path.join(folder, `lib/${name}.js`)) as Exports;
}

/** The suites around a test, outermost first, without the root. */
export function groupsOf({ parent }: Runnable | Suite): Suite[] {
  return !parent || parent.root ? [] : [...groupsOf(parent), parent];
}

/** Mocha marks an uncaught error before it fails the running test with it, and turns a rejection into one. */
export function isStray(thrown: unknown): boolean {
  return (thrown as { uncaught?: unknown } | null | undefined)?.uncaught === true;
}

/** The `this` of the test's groups, from the root down. Each inherits from the one before. */
export function contextsOf(test: Test): unknown[] {
  const root = groupsOf(test)[0]?.parent ?? test.parent;
  return [root, ...groupsOf(test)].map(({ ctx }) => ctx);
}
