// The costly checks of a draft: the edited files, the whole orders, and the reproduction in a new process.

import { type Failure, failureKey } from '../../model/failure.js';
import type { Flaw, PatchedFiles } from '../../model/fix.js';
import { passesOf } from '../../model/run.js';
import type { FailingRun } from '../lab/failing-run.js';
import { sharedPlan } from '../lab/shared-plan.js';
import { type Compared, Comparison } from './comparison.js';
import { hasPassed, type Orders } from './orders.js';
import type { Cure, Draft, PatchSearch } from './search.js';
import { runPatched } from './trial.js';

export class WholeChecks {
  private readonly ofFiles = new Map<string, Comparison>();

  /** `cures` are those of the earlier causes. */
  constructor(
    private readonly search: PatchSearch,
    private readonly orders: Orders,
    private readonly run: FailingRun,
    private readonly cures: Cure[],
  ) {}

  /** The tests of the edited files, in the failing order. A patch must not rest on what another file has loaded. */
  async inEditedFiles({ patch }: Draft): Promise<Compared | undefined> {
    const { history, planner } = this.run;
    const tests = history.tests(({ test, status }) => test.file in patch && status !== 'skipped');
    const last = tests.at(-1);
    if (!last) return undefined;
    const [plan, key] = [planner.plan(tests, { file: last.file }), Object.keys(patch).sort().join()];
    const { experiment } = this.search.ailment.investigation;
    const comparison =
      this.ofFiles.get(key) ??
      new Comparison((own) => runPatched(this.search.bench, experiment, plan, own), tests.length);
    this.ofFiles.set(key, comparison);
    return comparison.with(patch);
  }

  async inWholeOrders(draft: Draft): Promise<{ cures: Cure[]; flaw?: Flaw; broken?: Failure[] }> {
    const { investigation, victims } = this.search.ailment;
    const { restore } = investigation.experiment.method;
    const [order, usual] = [this.orders.failing(this.run, restore), this.orders.usual(this.run, restore)];
    const near = this.run.history.files.every((file) => file in draft.patch)
      ? undefined
      : await this.inEditedFiles(draft);
    if (near?.flaw) return { ...near, cures: [] };
    const inOrder = await order.with(draft.patch);
    if (inOrder.flaw) return { ...inOrder, cures: [] };
    const relapses = this.cures.some((cure) => cure.order === order && !hasPassed(cure.victim, inOrder));
    const passed = victims.filter((victim) => hasPassed(victim, inOrder));
    if (relapses || passed.length === 0) return { cures: [], flaw: { what: 'fails-in-order' } };
    const cures = (await this.reproduced(passed, draft.patch)).map((victim) => ({
      victim,
      order,
      patch: draft.patch,
      reproduction: this.search.reproductionOf(victim),
    }));
    return cures.length > 0 ? { ...(await usual.with(draft.patch)), cures } : { cures, flaw: { what: 'still-fails' } };
  }

  /** Those whose reproduction passes: that of the first in a new process, as its command would run. */
  private async reproduced([first, ...others]: Failure[], patch: PatchedFiles): Promise<Failure[]> {
    const { experiment, diagnosis } = this.search.ailment.investigation;
    const passed = first && !(await this.search.reproductionOf(first).flawIn(patch, 'cold')) ? [first] : [];
    if (diagnosis.verdict === 'brittle') {
      for (const victim of others) if (!(await this.search.reproductionOf(victim).flawIn(patch))) passed.push(victim);
      return passed;
    }
    if (others.length === 0) return passed;
    const run = await runPatched(
      this.search.bench,
      experiment,
      sharedPlan(experiment.run, diagnosis.culprits, others),
      patch,
    );
    return [...passed, ...others.filter((victim) => passesOf(run).has(failureKey(victim)))];
  }
}
