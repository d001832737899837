import type { Suspect } from '../model/suspect.js';

/** What a runner offers to stop a leak. */
export interface FixAdvice {
  /** Its name for the hook that runs after each test. Default: `afterEach`. */
  teardown?: string;
  /** Its name for the hook that runs before each test. Default: `beforeEach`. */
  setup?: string;
  /** Its name for the hook that runs after all tests of a group. Default: `afterAll`. */
  groupTeardown?: string;
  /** Where to undo what this hook or this loading did, if `groupTeardown` does not say it. */
  teardownOf?(culprit: Suspect): string | undefined;
  /** What the inspection cannot see under this runner, besides native code. */
  unseen?: string;
  /** For each kind of state, advice that is better than the general one. */
  byKind: Record<string, string>;
  /** For a function that the writing statement calls, the calls that take it back. */
  inverses?: Record<string, string[]>;
  idiom?: Idiom;
}

export type When = `${'before' | 'after'}${'Each' | 'All'}`;

/** How a patch speaks to a runner. Code is written as in mending/syntax.ts. */
export interface Idiom {
  /** Its names for hooks, where they differ. */
  hooks?: Partial<Record<When, string>>;
  /** A hook outside any group runs for the tests of all files. */
  hooksAreShared?: boolean;
  /** It has a hook that goes around a test. */
  hasAround?: boolean;
  /** The function that takes what is to run when the current test ends; with a dot, a method of the test's argument. */
  onFinish?: string;
  /** What else its module exports, of the names that are used here. */
  names?: string[];
  /** What takes back a call of its own. `…` is that call's first argument. */
  byCall?: Record<string, string[]>;
  /** For each kind of state, what may take it back whatever has written it. */
  byKind?: Record<string, { setUp?: string[]; undo: string[] }[]>;
  /** What makes the modules load anew. */
  reloading?: { reset: string; isAsync: boolean };
}
