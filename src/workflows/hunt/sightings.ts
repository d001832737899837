import type { FailingOrder } from '../../model/failing-order.js';
import { type Failure, failureKey, failuresOf } from '../../model/failure.js';
import type { Finding } from '../../model/finding.js';
import type { RunRecord } from '../../model/run.js';
import type { OpenProject } from '../../project/open-project.js';
import { victimOf } from '../findings/culprits.js';
import { failingOrderOf } from '../findings/failing-order.js';
import { unfinishedFinding } from '../findings/findings.js';
import type { FailingRun } from '../lab/failing-run.js';

/** A run of an order, and its number in the hunt. */
interface Sighting {
  failure: Failure;
  order: number;
  /** Undefined for a run that was cut short, or that only took a sample. */
  run?: FailingRun;
}

/** Every failure that a hunt has seen, so that none is lost when it ends early, and `verify` knows each of its orders. */
export class Sightings {
  private readonly byKey = new Map<string, Sighting[]>();
  private readonly diagnosed = new Set<string>();

  constructor(private readonly open: OpenProject) {}

  add(failures: Failure[], order: number, run?: FailingRun): void {
    for (const failure of failures)
      this.byKey.set(failureKey(failure), [...(this.byKey.get(failureKey(failure)) ?? []), { failure, order, run }]);
  }

  /** The tests of a run that no diagnosis may follow from. */
  addTests(tests: RunRecord['tests'], order: number): void {
    this.add(failuresOf({ tests, errors: [], exit: { code: null } }), order);
  }

  /** These have been given to a diagnosis, which reports those that are of interest. */
  settle(failures: Failure[]): void {
    for (const failure of failures) this.diagnosed.add(failureKey(failure));
  }

  /** A finding for each failure that is still waiting for its diagnosis. */
  waiting(): Finding[] {
    return [...this.byKey].flatMap(([key, all]) => {
      const first = all.find(({ run }) => run) ?? all[0];
      if (!first || this.diagnosed.has(key)) return [];
      const failingOrder = first.run && failingOrderOf(this.open, first.run);
      return { ...unfinishedFinding(this.open, first.failure), order: first.order, failingOrder };
    });
  }

  /** A broken or flaky test fails in any order, so one is enough for it. */
  withOtherOrders(findings: Finding[]): Finding[] {
    const sightings = [...this.byKey.values()];
    const byVictim = new Map(
      sightings.map((all) => [JSON.stringify(all[0] && victimOf(this.open, all[0].failure)), all]),
    );
    const orders = new Map<FailingRun, FailingOrder>();
    const orderOf = (run: FailingRun): FailingOrder =>
      orders.get(run) ?? (orders.set(run, failingOrderOf(this.open, run)).get(run) as FailingOrder);
    return findings.map((finding) => {
      const isOfAnyOrder = finding.verdict === 'fails-alone' || finding.verdict === 'flaky';
      const all = isOfAnyOrder ? [] : (byVictim.get(JSON.stringify(finding.victim)) ?? []);
      const others = all
        .flatMap(({ run }) => (run ? orderOf(run) : []))
        .filter(({ id }) => id !== finding.failingOrder?.id);
      return others.length > 0 ? { ...finding, otherFailingOrders: others } : finding;
    });
  }
}
