import type { Failure } from '../../model/failure.js';
import { failureKey, failuresOf } from '../../model/failure.js';
import type { Restoration } from '../../model/restoration.js';
import type { SuiteRun } from '../../model/run.js';
import type { Suspect } from '../../model/suspect.js';
import { restorationsOf } from '../diagnose/stored-state.js';
import type { FailingRun } from '../failing-run.js';
import { suiteReader } from '../run-suite.js';
import type { Tools } from '../tools.js';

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
    const { history, planner, seed, timeLimit } = this.base;
    const plan = planner.plan([...history.helpers(), ...tests], { file: tests.at(-1)?.file ?? '' });
    const runAfter = (restore: Restoration | undefined): Promise<SuiteRun> =>
      this.tools.prober.job(
        { mode: 'plan', ...plan, seed },
        { limits: { total: timeLimit }, restore },
        suiteReader('hunt'),
      );
    const troubleIn = (run: SuiteRun): string[] => [
      ...failuresOf(run).filter(isNew).map(failureKey),
      ...(ranAnyTest(run) ? [] : ['no test ran']),
    ];
    const inPlace = await runAfter(this.restore);
    const trouble = this.restore ? [] : troubleIn(inPlace);
    if (trouble.length === 0) return inPlace;
    for await (const restore of restorationsOf(this.tools.stores)) {
      const restored = await runAfter(restore);
      const left = troubleIn(restored);
      const cured = trouble.filter((key) => !left.includes(key));
      if (cured.length === 0 || !ranAnyTest(restored)) continue;
      // A failure that comes by chance is no reason to restore anything.
      if (!troubleIn(await runAfter(undefined)).some((key) => cured.includes(key))) break;
      this.restore = restore;
      return restored;
    }
    return inPlace;
  }
}

export const ranAnyTest = ({ tests }: SuiteRun): boolean => tests.some(({ status }) => status !== 'skipped');
