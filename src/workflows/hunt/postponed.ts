import { type Failure, failureKey, failuresOf } from '../../model/failure.js';
import type { Progress } from '../../model/progress.js';
import type { Suspect } from '../../model/suspect.js';
import { keyOf } from './orders.js';
import type { OrderRunner } from './run-order.js';

/**
 * The failures of the default order that seem simply broken. To show that no order mends one takes several runs of the
 * suite, so they wait for the hunt's own orders, which then serve for that too.
 */
export async function seemingBroken(
  failures: Failure[],
  tests: Suspect[],
  runner: OrderRunner,
  progress: Progress,
): Promise<Failure[]> {
  const keys = new Set(failures.map(failureKey));
  const failing = tests.filter((test) => keys.has(keyOf(test)));
  if (failing.length > 0) progress.show({ type: 'phase', code: 'failing-tests-alone' });
  const broken = new Set(failing.length > 0 ? failuresOf(await runner.sample(failing)).map(failureKey) : []);
  return failures.filter((failure) => (failure.kind === 'test' ? broken.has(failureKey(failure)) : !failure.crashed));
}
