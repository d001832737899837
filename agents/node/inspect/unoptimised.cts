import process from 'node:process';
import v8 from 'node:v8';
import { attempt } from './attempt.cjs';

function setFlag(flag: string): void {
  if (!process.versions.bun) attempt('switching the optimising compiler', () => v8.setFlagsFromString(flag));
}

/** For work that runs once, on which V8's optimising compiler spends more than it saves. Bun has no such switch. */
export function unoptimised<Result>(action: () => Result): Result {
  setFlag('--no-opt');
  try {
    return action();
  } finally {
    setFlag('--opt');
  }
}
