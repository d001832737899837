// The parts of the jasmine and jasmine-core packages that the agent touches. Tested on Jasmine 4 to 7.

export interface Failure {
  message: string;
  stack?: string;
  globalErrorType?: string;
}

export interface Result {
  id: string;
  status: string;
  failedExpectations: Failure[];
}

export interface Spec {
  id: string;
  description: string;
  children?: undefined;
  markedPending?: boolean;
  queueableFn: { fn: unknown };
  beforeAndAfterFns(): { befores: object[]; afters: object[] };
  pend(): void;
}

export interface Suite {
  id: string;
  description: string;
  children: Child[];
  parentSuite?: Suite;
  beforeAllFns: object[];
  afterAllFns: object[];
  beforeAll(hook: object): void;
  afterAll(hook: object): void;
  hadBeforeAllFailure?: boolean;
  /** The result so far: a method in the newer versions, a field in the older. */
  doneEvent?(): Result;
  result?: Result;
}

export type Child = Spec | Suite;

export interface SuiteView {
  id: string;
  children: unknown;
  /** The suite behind the view, in the older versions. */
  suite_?: Suite;
}

export interface Env {
  topSuite(): SuiteView;
  configuration(): { random: boolean; seed?: string | number | null };
  configure(settings: object): void;
  addReporter(reporter: object): void;
  execute(ids?: string[]): Promise<unknown>;
}

export interface Loader {
  load(file: string): Promise<unknown>;
}

export function childrenOf({ children }: Child): Child[] | undefined {
  return children;
}

/**
 * The top suite's own array of children. Jasmine hands out only read-only views of its tree, and from version 7 its
 * classes are private too; but the view's `children` is made by calling `map` on the real array.
 */
export function topChildren(view: SuiteView): Child[] {
  const { map } = Array.prototype;
  let real: Child[] | undefined;
  Array.prototype.map = function (this: Child[]) {
    real ??= this;
    return [];
  };
  try {
    void view.children;
  } finally {
    Array.prototype.map = map;
  }
  if (!real) throw new Error('mtbisect cannot reach the specs of this version of Jasmine.');
  return real;
}

/** The suite whose hooks are those outside any `describe`. In the newer versions only a suite in it leads there. */
export function topSuiteOf(view: SuiteView): Suite | undefined {
  return view.suite_ ?? topChildren(view).find((child) => child.children !== undefined)?.parentSuite;
}

/** Calls back from within each `describe` and `it`. A suite joins its parent's array before its body runs. */
export function onDeclaration(children: Child[], declared: (child: Child) => void): void {
  const push = (child: Child): number => {
    declared(child);
    if (child.children) onDeclaration(child.children, declared);
    return Array.prototype.push.call(children, child);
  };
  Object.defineProperty(children, 'push', { configurable: true, value: push });
}

/** Calls back from within each `beforeAll` and `afterAll` of a suite. */
export function onGroupHook(suite: Suite, declared: (kind: 'before-all' | 'after-all') => void): void {
  for (const method of ['beforeAll', 'afterAll'] as const) {
    const add = suite[method];
    suite[method] = (hook) => {
      declared(method === 'beforeAll' ? 'before-all' : 'after-all');
      add.call(suite, hook);
    };
  }
}

/** Before the run these are the errors that the suite's body threw: Jasmine catches them and loads on. */
export function failuresOf(suite: Suite): Failure[] {
  return (suite.doneEvent?.() ?? suite.result)?.failedExpectations ?? [];
}
