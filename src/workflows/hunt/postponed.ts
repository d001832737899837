import { type Failure, failureKey, failuresOf } from '../../model/failure.js';
import type { Finding, Results } from '../../model/finding.js';
import type { Suspect } from '../../model/suspect.js';
import { unfinishedFinding } from '../findings/findings.js';
import type { Tools } from '../lab/tools.js';
import { keyOf } from './orders.js';
import type { OrderRunner } from './run-order.js';

/**
 * The failures of the default order that seem simply broken. To show that no order mends one takes several runs of the
 * suite, so it waits for the hunt's own orders, which then serve for that too.
 */
export class Postponed {
  /** Each with the finding that stands for it meanwhile. */
  private readonly waiting = new Map<Failure, Finding>();

  constructor(
    private readonly tools: Tools,
    private readonly results: Results,
  ) {}

  /** Keeps those that seem broken, and gives the others. */
  async sift(failures: Failure[], tests: Suspect[], runner: OrderRunner): Promise<Failure[]> {
    const keys = new Set(failures.map(failureKey));
    const failing = tests.filter((test) => keys.has(keyOf(test)));
    if (failing.length > 0) this.tools.progress.show({ type: 'phase', code: 'failing-tests-alone' });
    const broken = new Set(failing.length > 0 ? failuresOf(await runner.sample(failing)).map(failureKey) : []);
    for (const failure of failures) {
      if (failure.kind === 'test' ? broken.has(failureKey(failure)) : !failure.crashed)
        this.waiting.set(failure, { ...unfinishedFinding(this.tools.open, failure), order: 0 });
    }
    this.results.findings = [...this.results.findings, ...this.waiting.values()];
    return failures.filter((failure) => !this.waiting.has(failure));
  }

  /** Gives those that wait, for their diagnosis. */
  take(): Failure[] {
    const [failures, standIns] = [[...this.waiting.keys()], new Set(this.waiting.values())];
    this.waiting.clear();
    this.results.findings = this.results.findings.filter((finding) => !standIns.has(finding));
    return failures;
  }
}
