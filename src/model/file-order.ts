/** An order that the files of the user's run may have had, and that the seed does not decide. */
export interface FileOrder {
  /**
   * - `given`: as the user named them.
   * - `cached`: as the runner orders them now, by the results of the user's last run.
   * - `uncached`: as the runner orders them on a fresh checkout.
   * - `before-failure`: as the runner ordered them before it moved the files that failed to the front.
   * - `failed-last`: with the files that failed in that run after all others.
   * - `shuffled`: a guess, which is tried only when a failure is known to exist.
   */
  kind: 'given' | 'sorted' | 'cached' | 'uncached' | 'before-failure' | 'failed-last' | 'shuffled';
  files: string[];
}
