/** A fault that the user can mend. It is printed without a stack, and the exit code is 2. */
export class UsageError extends Error {
  readonly nextStep: string;
  /** The runner's own words, where they help. */
  readonly detail: string | undefined;

  constructor(cause: string, nextStep: string, detail?: string) {
    super(cause);
    this.nextStep = nextStep;
    this.detail = detail;
  }
}

/** The runner did not start, or has none of the tests that are wanted. Another of the project's calls may do better. */
export class NothingToRun extends UsageError {}

/** The tests start under the runner's own command, and not under us. */
export class OurFault extends UsageError {}

/** Unlike other faults of usage it says nothing against the work so far, which is kept. */
export class DiskFull extends UsageError {
  constructor(holding: string) {
    super(
      `The disk that holds ${holding} is full.`,
      'Free some space, or point TMPDIR and XDG_CACHE_HOME at another disk. The same command then resumes.',
    );
  }
}
