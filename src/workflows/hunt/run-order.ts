import { crashOf, type Failure, failuresOf } from '../../model/failure.js';
import type { RunRecord } from '../../model/run.js';
import { durationOf, type Suspect } from '../../model/suspect.js';
import type { FailingRun } from '../lab/failing-run.js';
import { warmIfEnough } from '../lab/warm-trust.js';

/** Runs the orders of a hunt. */
export class OrderRunner {
  constructor(private readonly base: FailingRun) {}

  /** `isNew` tells the failures that have not been diagnosed yet. */
  run(tests: Suspect[], isNew: (failure: Failure) => boolean): Promise<RunRecord> {
    // Of a short order most of the time is the boot. A fork only tells that nothing is to be found in it.
    const isShort = durationOf(tests) < this.base.history.bootCost;
    return warmIfEnough(
      (warm) => (warm && isShort ? this.sample(tests) : this.plainly(tests)),
      (forked) => ranAnyTest(forked) && !failuresOf(forked).some(isNew) && !crashOf(forked, false),
    );
  }

  /** Runs an order once, in a new process unless it may be `warm`. */
  plainly(tests: Suspect[], warm = false): Promise<RunRecord> {
    const { history, planner, probe } = this.base;
    return probe(planner.plan([...history.helpers(), ...tests], { file: tests.at(-1)?.file ?? '' }), { warm });
  }

  /** Runs an order only to see what fails in it. No diagnosis starts from such a run. */
  sample(tests: Suspect[]): Promise<RunRecord> {
    return this.plainly(tests, this.base.traits.forks);
  }
}

export const ranAnyTest = ({ tests }: RunRecord): boolean => tests.some(({ status }) => status !== 'skipped');
