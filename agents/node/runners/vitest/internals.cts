// The parts of Vitest that the agent relies on. Tested on Vitest 2 to 5.
import type { TestStatus } from '../../../../src/protocol/events.cjs';

export interface Task {
  type: 'test' | 'custom' | 'suite';
  name: string;
  mode: string;
  file: FileTask;
  suite?: Task;
  tasks?: Task[];
  concurrent?: boolean;
  shuffle?: boolean;
  retry?: unknown;
  onFinished?: object[];
  onFailed?: object[];
  location?: { line: number };
  result?: { state: string; errors?: unknown[] };
}

export interface FileTask extends Task {
  filepath: string;
  projectName?: string;
  meta?: { typecheck?: boolean };
}

export interface Config {
  name?: string;
  root: string;
  pool?: string;
  isolate?: boolean;
  poolOptions?: Record<string, Record<string, unknown> | undefined>;
  /** From Vitest 4: a pool of the project's own. */
  poolRunner?: { name: string; createPoolWorker(options: PoolWorkerOptions): PoolWorker };
  env?: Record<string, unknown>;
  runner?: string;
  bail?: number;
  hookTimeout?: number | { [Symbol.toPrimitive](): number };
  shard?: unknown;
  includeTaskLocation?: boolean;
  maxWorkers?: number;
  minWorkers?: number;
  testNamePattern?: RegExp;
  inspector?: { openInMainProcess?: boolean };
  browser?: { enabled?: boolean };
  snapshotOptions: { updateSnapshot: string; snapshotEnvironment?: object };
  sequence: { shuffle?: boolean; seed?: number; sequencer: SequencerClass };
}

/** The class behind the `runner` option. Every method is optional to Vitest. */
export interface TestRunner {
  config: Config;
  importFile?(file: string, source: unknown): unknown;
  onBeforeCollect?(files: string[]): unknown;
  onCollectStart?(file: FileTask): unknown;
  onCollected?(files: FileTask[]): unknown;
  onBeforeRunTask?(test: Task): unknown;
  onBeforeTryTask?(test: Task, options: unknown): unknown;
  /** If there is one, it is called in place of the test's function. */
  runTask?(test: Task): unknown;
  /** From Vitest 3: after the test's function, before its after-each hooks. */
  onTaskFinished?(test: Task): unknown;
  onAfterRunTask?(test: Task): unknown;
  onBeforeRunSuite?(suite: Task): unknown;
  onAfterRunSuite?(suite: Task): unknown;
  onAfterRunFiles?(files: FileTask[]): unknown;
}

/** What gathers the tests and hooks of a group while its body runs. Its `tasks` hold tests too. */
export interface Collector {
  type: string;
  tasks: Collector[];
  on(name: string, ...hooks: object[]): void;
}

export type HooksOf = (suite: Task) => Record<string, object[] | undefined> | undefined;

interface ModuleCache {
  clear(): void;
}

/** All but `config` are needed only from Vitest 3. */
export interface Project {
  config: Config;
  serializedConfig: object;
  vite?: ViteServer;
  server?: ViteServer;
  /** What loads the global set-up. It has `evaluatedModules` from Vitest 4. */
  runner?: { evaluatedModules?: ModuleCache; moduleCache?: ModuleCache };
  _globalSetups?: object[];
  _teardownGlobalSetup(): Promise<void>;
  createSpecification(file: string, lines: undefined, pool: string): Specification;
}

export interface Pool {
  close?(): Promise<void>;
}

interface PoolWorkerOptions {
  execArgv: string[];
}

/** The main process's end of a worker, from Vitest 4. */
export interface PoolWorker {
  name: string;
  cacheFs?: boolean;
  start(): Promise<void>;
  stop(): Promise<void>;
  send(message: object): void;
  on(event: string, listener: (...args: unknown[]) => void): unknown;
  deserialize(data: unknown): unknown;
}

export type PoolWorkerClass = new (options: PoolWorkerOptions) => PoolWorker;

/** A file in a project. Vitest 2.0 has the pair, later versions the named fields. */
export type Specification = { project: Project; moduleId: string; pool: string } | [Project, string];

export interface Sequencer {
  sort(specifications: Specification[]): Promise<Specification[]>;
  shard(specifications: Specification[]): Promise<Specification[]>;
}

export type SequencerClass = new (vitest: Vitest) => Sequencer;

export interface OwnSettings {
  reporters?: unknown;
  sequence?: { seed?: number; shuffle?: boolean | { files?: boolean; tests?: boolean } };
}

interface ViteServer {
  config: { test?: OwnSettings; configFile?: string; mode: string };
  moduleGraph?: { onFileChange(file: string): void };
}

export interface Reporter {
  onInit?(vitest: Vitest): unknown;
}

export interface CachedResult {
  failed: boolean;
}

export interface Vitest {
  config: Config;
  projects: Project[];
  reporters: Reporter[];
  cache: {
    /** The store of results: the second in the newest versions. */
    results?: object;
    _results?: object;
    getFileTestResults?(key: unknown): CachedResult | undefined;
    /** It replaces the former in the newest versions. */
    getTestSpecificationResult?(specification: unknown): CachedResult | undefined;
  };
  vite?: ViteServer;
  server?: ViteServer;
  runner: { import?(id: string): Promise<unknown>; executeId?(id: string): Promise<unknown> };
  /** Made when a run needs one. */
  pool?: Pool;
  getRootProject(): Project;
  initializeGlobalSetup(specifications: Specification[]): Promise<void>;
  globTestSpecifications(): Promise<Specification[]>;
  runTestSpecifications(specifications: Specification[]): Promise<unknown>;
  /** From Vitest 3. */
  invalidateFile?(file: string): void;
  cancelCurrentRun(reason: string): Promise<void>;
  close(): Promise<void>;
}

/** Set by the entry module to the folder of the very Vitest that is running. */
export const FOLDER_VARIABLE = 'MTBISECT_VITEST';

/** Set where mtbisect, and not the project, has asked for a shuffle. */
export const SHUFFLE_ADDED_VARIABLE = 'MTBISECT_SHUFFLE_ADDED';

/** As watch mode does for a file that has changed. */
export function forgetTransform(vitest: Vitest, file: string): void {
  const id = file.replaceAll('\\', '/');
  if (vitest.invalidateFile) vitest.invalidateFile(id);
  else for (const { vite, server = vite } of vitest.projects) server?.moduleGraph?.onFileChange(id);
}

export function configsOf(vitest: Vitest): Set<Config> {
  return new Set([vitest, ...vitest.projects].map(({ config }) => config));
}

export function isolatesFiles({ pool = '', isolate, poolOptions }: Config): boolean {
  return pool.startsWith('vm') || Boolean(poolOptions?.[pool]?.isolate ?? isolate);
}

export const projectOf = (spec: Specification): Project => ('moduleId' in spec ? spec.project : spec[0]);

export function partsOf(spec: Specification): { project: string; file: string } {
  const [{ config }, file] = 'moduleId' in spec ? [spec.project, spec.moduleId] : spec;
  return { project: config.name ?? '', file };
}

/** The groups around a task, outermost first, without its file. */
export function groupsOf({ suite }: Task): Task[] {
  return !suite || suite === suite.file ? [] : [...groupsOf(suite), suite];
}

export function testsOf(task: Task): Task[] {
  return task.tasks ? task.tasks.flatMap(testsOf) : [task];
}

export function titlesOf(task: Task): string[] {
  return task === task.file ? [] : [...groupsOf(task), task].map(({ name }) => name);
}

export function statusOf({ result }: Task): TestStatus {
  return result?.state === 'fail' ? 'failed' : result?.state === 'pass' ? 'passed' : 'skipped';
}
