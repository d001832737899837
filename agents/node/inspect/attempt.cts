// An inspection must never fail a run. What it cannot read or write is left out, and the error becomes an event.
import type { ProblemLog } from '../core/problems.cjs';

/** The lanes of one process share these modules, and run one after the other. */
let problems: ProblemLog | undefined;

export function reportProblemsTo(log: ProblemLog): void {
  problems = log;
}

/** `during` says what was being done, as in "reading a source map". It must hold no value of the tests. */
export function reportProblem(during: string, thrown: unknown): void {
  problems?.report(during, thrown);
}

/** The action's result. If it throws, the error is reported and the result is undefined. */
export function attempt<Result>(during: string, action: () => Result): Result | undefined {
  try {
    return action();
  } catch (thrown) {
    reportProblem(during, thrown);
    return undefined;
  }
}

/** For a question that can only be asked by trying, where a throw means "no". Each caller says why. */
export function unlessThrown<Result>(action: () => Result): Result | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}
