// What a runner's agent tells the inspection about the place where its tests live.

export interface LoadedModule {
  /** An absolute path. */
  file: string;
  exports: unknown;
  /** The runner has put a mock in the module's place. */
  mocked?: boolean;
  /** The files that it imports, where the loader records them. */
  imports?(): string[];
  /** Makes the next import load it afresh, where the loader can. */
  evict?(): void;
  /** Returns a function that puts this instance back into the cache. */
  keep?(): () => void;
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
  /** Whether the getter of a global only hands on a value, and its setter only stores one. */
  forwards?(getterSource: string): boolean;
  /** The runner's own record of what a mock function does. Assigning to it changes the mock. */
  mockConfig?(mock: object): MockConfig | undefined;
}
