/** An order that the files of the user's run may have had, and that the seed does not decide. */
export interface FileOrder {
  /**
   * - `given`: as the user named them.
   * - `uncached`: as the runner orders them on a fresh checkout.
   * - `before-failure`: as the runner ordered them before it moved the files that failed to the front.
   * - `shuffled`: a guess, which is tried only when a failure is known to exist.
   */
  kind: 'given' | 'sorted' | 'uncached' | 'before-failure' | 'shuffled';
  files: string[];
}
