import type { Failure } from '../../model/failure.js';
import { crashOf, failureKey, failuresOf } from '../../model/failure.js';
import type { Restoration } from '../../model/restoration.js';
import type { SuiteRun } from '../../model/run.js';
import { durationOf, type Suspect } from '../../model/suspect.js';
import { restorationsOf } from '../diagnose/stored-state.js';
import type { FailingRun } from '../failing-run.js';
import { suiteReader } from '../run-suite.js';
import type { Tools } from '../tools.js';
import { keyOf } from './orders.js';

/** Runs the orders of a hunt. If what earlier runs left behind breaks one, the rest start from restored stores. */
export class OrderRunner {
  restore: Restoration | undefined;
  private readonly tools: Tools;
  private readonly base: FailingRun;

  constructor(tools: Tools, base: FailingRun) {
    this.tools = tools;
    this.base = base;
  }

  /** `isNew` tells the failures that have not been diagnosed yet. */
  async run(tests: Suspect[], isNew: (failure: Failure) => boolean): Promise<SuiteRun> {
    const troubleIn = (run: SuiteRun): string[] => [
      ...failuresOf(run).filter(isNew).map(failureKey),
      ...(ranAnyTest(run) ? [] : ['no test ran']),
    ];
    // Of a short order most of the time is the boot. A fork only tells that nothing is to be found in it.
    if (this.forks && durationOf(tests) < this.base.history.bootCost) {
      const forked = await this.sample(tests);
      if (troubleIn(forked).length === 0 && !crashOf(forked, false)) return forked;
    }
    const inPlace = await this.runAfter(this.restore, tests);
    const trouble = this.restore ? [] : troubleIn(inPlace);
    if (trouble.length === 0) return inPlace;
    // Leftovers break a test in any order, so the failing tests tell whether a whole order is worth repeating.
    const failing = tests.filter((test) => trouble.includes(keyOf(test)));
    const isOfTests = failing.length === trouble.length && failing.length < tests.length;
    const byThemselves = isOfTests ? troubleIn(await this.sample(failing)) : trouble;
    if (byThemselves.length === 0) return inPlace;
    for await (const restore of restorationsOf(this.tools.stores)) {
      if (isOfTests && troubleIn(await this.runAfter(restore, failing)).join() === byThemselves.join()) continue;
      const restored = await this.runAfter(restore, tests);
      const left = troubleIn(restored);
      const cured = trouble.filter((key) => !left.includes(key));
      if (cured.length === 0 || !ranAnyTest(restored)) continue;
      // A failure that comes by chance is no reason to restore anything.
      if (!troubleIn(await this.runAfter(undefined, tests)).some((key) => cured.includes(key))) break;
      this.restore = restore;
      return restored;
    }
    return inPlace;
  }

  /** Runs an order once, in a new process. */
  plainly(tests: Suspect[]): Promise<SuiteRun> {
    return this.runAfter(this.restore, tests);
  }

  /** Runs an order only to see what fails in it. No diagnosis starts from such a run. */
  sample(tests: Suspect[]): Promise<SuiteRun> {
    return this.runAfter(this.restore, tests, this.forks);
  }

  private get forks(): boolean {
    return Boolean(this.tools.open.adapter.traits.forks) && !this.restore;
  }

  private runAfter(restore: Restoration | undefined, tests: Suspect[], warm = false): Promise<SuiteRun> {
    const { history, planner, seed, timeLimit } = this.base;
    const plan = planner.plan([...history.helpers(), ...tests], { file: tests.at(-1)?.file ?? '' });
    const conditions = { limits: { total: timeLimit }, restore, ...(warm && { warm }) };
    return this.tools.prober.job({ mode: 'plan', ...plan, seed }, conditions, suiteReader('hunt'));
  }
}

export const ranAnyTest = ({ tests }: SuiteRun): boolean => tests.some(({ status }) => status !== 'skipped');
