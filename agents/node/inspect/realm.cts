// What a runner's agent tells the inspection about the place where its tests live.

export interface LoadedModule {
  /** An absolute path. */
  file: string;
  exports: unknown;
  /** The runner has put a mock in the module's place. */
  mocked?: boolean;
  /** Its code has not come to its end yet. */
  loading?: boolean;
  /** The files that it imports, where the loader records them. */
  imports?(): string[];
  /** Makes the next import load it afresh, where the loader can. */
  evict?(): void;
  /** Returns a function that puts this instance back into the cache. */
  keep?(): () => void;
}

export interface ModuleMock {
  /** What the test called, such as `jest.mock`. */
  call: string;
  file: string;
  remove(): void;
}

export interface MockConfig {
  implementation: unknown;
  /** The implementations that are queued for one call each. */
  readonly once: unknown[];
}

export interface Realm {
  global: object;
  /** Default: what Node's or Bun's own loaders hold. */
  modules?(): Iterable<LoadedModule>;
  /** In a VM context: the modules of packages that `modules` leaves out. */
  packageModules?(): Iterable<LoadedModule>;
  moduleMocks?(): Iterable<ModuleMock>;
  /** The function of the test that is running, in whatever the runner has wrapped it. */
  runningTest?(): unknown;
  /** The runner sets itself up in the realm as a file loads, so a stretch starts only with the file's own code. */
  setsUpWithEachFile?: boolean;
  /** Whether the getter of a global only hands on a value, and its setter only stores one. */
  forwards?(getterSource: string): boolean;
  /** The runner's own record of what a mock function does. Assigning to it changes the mock. */
  mockConfig?(mock: object): MockConfig | undefined;
}
