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
