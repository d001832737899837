/** What a runner offers to stop a leak. */
export interface FixAdvice {
  /** Its name for the hook that runs after each test. Default: `afterEach`. */
  teardown?: string;
  /** Its name for the hook that runs after all tests of a group. Default: `afterAll`. */
  groupTeardown?: string;
  /** For each kind of state, advice that is better than the general one. */
  byKind: Record<string, string>;
}

/** One line on how to stop a leak of this kind. */
export function fixAdvice(kind: string, advice: FixAdvice | undefined, culprits: { kind: string }[] = []): string {
  const afterTest = advice?.teardown ?? '`afterEach`';
  const ofHooks = culprits.length > 0 && culprits.every((culprit) => culprit.kind === 'hook');
  const teardown = ofHooks ? (advice?.groupTeardown ?? '`afterAll`') : afterTest;
  const own = advice?.byKind[kind]?.replace(afterTest, teardown);
  // What a runner undoes after each test is of no use for state that a whole group needs.
  if (own && (!ofHooks || own.includes(teardown))) return own;
  const general: Record<string, string> = {
    timecop: `Call \`Timecop.return\` in ${teardown}, or give \`Timecop.freeze\` a block.`,
    clock: `Restore the real clock in ${teardown}.`,
    mock: `Restore or reset the stub in ${teardown}.`,
    calls: `Clear the mock's calls in ${teardown}.`,
    timer: `Clear the timer in ${teardown}.`,
    listener: `Remove the listener in ${teardown}.`,
    cwd: `Change back to the project's folder in ${teardown}.`,
    file: `Write it to a temporary folder, or remove it in ${teardown}.`,
    dom: `Empty the document in ${teardown}.`,
    storage: `Clear the storage in ${teardown}.`,
    module: `Put the module back into the cache in ${teardown}.`,
  };
  return general[kind] ?? `Restore it in ${teardown}.`;
}

export const SETTER_ADVICE = 'Make the victim set this up for itself, before it runs.';
