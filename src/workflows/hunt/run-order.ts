import { crashOf, type Failure, failuresOf } from '../../model/failure.js';
import type { Execution, RunRecord } from '../../model/run.js';
import { durationOf, type Suspect } from '../../model/suspect.js';
import type { FailingRun } from '../lab/failing-run.js';
import { warmIfEnough } from '../lab/warm-trust.js';

/** Runs the orders of a hunt. */
export class OrderRunner {
  /** `onTests` hears what ran in each order, also in one that was cut short. */
  constructor(
    private readonly base: FailingRun,
    private readonly onTests: (tests: Execution[]) => void,
  ) {}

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
  async plainly(tests: Suspect[], warm = false): Promise<RunRecord> {
    const { history, planner, probe } = this.base;
    const plan = planner.plan([...history.helpers(), ...tests], { file: tests.at(-1)?.file ?? '' });
    const run = await probe(plan, { warm, onCutShort: this.onTests });
    this.onTests(run.tests);
    return run;
  }

  /** Runs an order only to see what fails in it. No diagnosis starts from such a run. */
  sample(tests: Suspect[]): Promise<RunRecord> {
    return this.plainly(tests, this.base.traits.forks);
  }
}

export const ranAnyTest = ({ tests }: RunRecord): boolean => tests.some(({ status }) => status !== 'skipped');
