import type { Failure } from '../../model/failure.js';
import { crashOf, failuresOf } from '../../model/failure.js';
import type { SuiteRun } from '../../model/run.js';
import { durationOf, type Suspect } from '../../model/suspect.js';
import type { FailingRun } from '../lab/failing-run.js';
import type { Tools } from '../lab/tools.js';
import { suiteReader } from '../reproduce/run-suite.js';

/** Runs the orders of a hunt. */
export class OrderRunner {
  private readonly tools: Tools;
  private readonly base: FailingRun;

  constructor(tools: Tools, base: FailingRun) {
    this.tools = tools;
    this.base = base;
  }

  /** `isNew` tells the failures that have not been diagnosed yet. */
  async run(tests: Suspect[], isNew: (failure: Failure) => boolean): Promise<SuiteRun> {
    // Of a short order most of the time is the boot. A fork only tells that nothing is to be found in it.
    if (this.tools.open.adapter.traits.forks && durationOf(tests) < this.base.history.bootCost) {
      const forked = await this.sample(tests);
      if (ranAnyTest(forked) && !failuresOf(forked).some(isNew) && !crashOf(forked, false)) return forked;
    }
    return this.plainly(tests);
  }

  /** Runs an order once, in a new process. */
  plainly(tests: Suspect[]): Promise<SuiteRun> {
    return this.launch(tests, false);
  }

  /** Runs an order only to see what fails in it. No diagnosis starts from such a run. */
  sample(tests: Suspect[]): Promise<SuiteRun> {
    return this.launch(tests, Boolean(this.tools.open.adapter.traits.forks));
  }

  private launch(tests: Suspect[], warm: boolean): Promise<SuiteRun> {
    const { history, planner, seed, timeLimit } = this.base;
    const plan = planner.plan([...history.helpers(), ...tests], { file: tests.at(-1)?.file ?? '' });
    const conditions = { limits: { total: timeLimit }, ...(warm && { warm }) };
    return this.tools.prober.job({ mode: 'plan', ...plan, seed }, conditions, suiteReader('hunt'));
  }
}

export const ranAnyTest = ({ tests }: SuiteRun): boolean => tests.some(({ status }) => status !== 'skipped');
