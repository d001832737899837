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
}
