import v8 from 'node:v8';
import { attempt } from './attempt.cjs';

/** For work that runs once, on which V8's optimising compiler spends more than it saves. Bun has no such switch. */
export function unoptimised<Result>(action: () => Result): Result {
  attempt(() => v8.setFlagsFromString('--no-opt'));
  try {
    return action();
  } finally {
    attempt(() => v8.setFlagsFromString('--opt'));
  }
}
