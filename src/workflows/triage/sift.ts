// One run of the failing tests by themselves tells the victims, which are of most use to the user, from the broken tests.

import { type Failure, isStray, type TestFailure } from '../../model/failure.js';
import { readVictims } from '../../model/victim-result.js';
import { MOST_SHARING } from '../../search/policy.js';
import type { FailingRun } from '../lab/failing-run.js';
import { type Opening, Riders } from '../lab/riders.js';
import { ableToShare, inOrderOf, sharedPlan } from '../lab/shared-plan.js';
import type { Tools } from '../lab/tools.js';
import { cleanRunMayBeWarm } from '../lab/warm-trust.js';
import { spoilsDatabase } from './server-writers.js';

/** It only orders the work, but for the first test of its run, which has been alone there. */
export class Sifted {
  constructor(
    private readonly passed: TestFailure[] = [],
    private readonly failed = new Set<Failure>(),
    private opening?: Opening,
  ) {}

  /** Those that passed, then those of which nothing is known, then the failures that seem to need no order. */
  inOrder(failures: Failure[]): Failure[] {
    const passed = new Set<Failure>(this.passed);
    const withFailingTests = new Set(failures.flatMap(({ kind, file }) => (kind === 'test' ? file : [])));
    const rankOf = (one: Failure): number => {
      if (passed.has(one)) return 0;
      // It may only come along with one of those tests, and then needs no search.
      if (one.kind === 'unhandled' && !one.crashed && withFailingTests.has(one.file)) return 3;
      return this.failed.has(one) || one.kind === 'load' ? 2 : 1;
    };
    return failures.toSorted((left, right) => rankOf(left) - rankOf(right));
  }

  /** The waiting victims that all of this one's suspects have preceded too. */
  ridersOf(lead: Failure, isWaiting: (failure: Failure) => boolean): Riders | undefined {
    const { opening } = this;
    this.opening = undefined;
    if (lead.kind !== 'test' || !this.passed.includes(lead)) return undefined;
    const follows = (one: TestFailure): boolean => one.lane === lead.lane && one.at >= lead.at && isWaiting(one);
    return new Riders(lead, this.passed.slice(this.passed.indexOf(lead) + 1).filter(follows), opening);
  }
}

export async function sift(
  tools: Pick<Tools, 'progress' | 'servers' | 'settings'>,
  run: FailingRun,
  failures: Failure[],
): Promise<Sifted> {
  const { history, traits } = run;
  if (failures.length < 2 || traits.exitStatusOnly) return new Sifted();
  // A stray error lands in whichever test is running.
  const able = ableToShare(failures, history).filter((one) => !isStray(one));
  const tests = able.slice(0, MOST_SHARING).filter((one) => !spoilsDatabase(tools, history, one));
  if (tests.length === 0) return new Sifted();
  tools.progress.show({ type: 'phase', code: 'failing-tests-alone' });
  const plan = sharedPlan(run, [], tests, traits.repeats);
  const victims = inOrderOf(plan, tests);
  const warm = cleanRunMayBeWarm({ forks: traits.forks, forked: history.run.forked });
  const record = await run.probe(plan, { warm, clean: true, victims });
  const results = readVictims(record, victims, plan);
  const having = (status: string): TestFailure[] => victims.filter((one) => results.get(one)?.status === status);
  return new Sifted(having('passed'), new Set(having('failed')), { plan, record });
}
