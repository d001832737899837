import { leadingUpTo, shuffleGroups } from '../../model/groups.js';
import type { Run } from '../../model/run.js';
import type { Suspect } from '../../model/suspect.js';
import { loadSuspect } from '../../model/suspect.js';
import type { Prober } from '../../probe/prober.js';
import type { TestInfo } from '../../protocol/job.cjs';
import { testKey } from '../../protocol/test-key.cjs';
import type { FailingRun } from '../failing-run.js';

/** Shuffles are a long shot, so they are tried only on suites that take less than this. */
const CHEAP_SUITE_MS = 10_000;
const SHUFFLES = [1, 2];

/** Looks for orders in which a victim that fails alone passes. */
export class OtherOrders {
  private readonly prober: Prober;
  private readonly failingRun: FailingRun;
  /** For each reordering of the whole suite, the tests that passed. One run serves all the victims. */
  private readonly passed = new Map<number, Set<string>>();

  constructor(prober: Prober, failingRun: FailingRun) {
    this.prober = prober;
    this.failingRun = failingRun;
  }

  /** Each as what runs before the victim, the cheapest and likeliest first. */
  async *of(victim: TestInfo): AsyncIterable<Suspect[]> {
    const { history } = this.failingRun;
    const { run, sharesMemory } = history;
    const isVictim = (suspect: Suspect): boolean =>
      suspect.kind !== 'load' && testKey(suspect.test) === testKey(victim);
    const before = (order: Suspect[]): Suspect[] => order.slice(0, Math.max(0, order.findIndex(isVictim)));
    const asLastOf = (tests: Suspect[]): Suspect[] =>
      leadingUpTo(
        victim,
        tests.filter((suspect) => !isVictim(suspect)),
      );
    const all = history.runnable();
    const helpers = sharesMemory ? history.helpers() : [];
    const ownFile = all.filter(({ file }) => file === victim.file);
    yield before(ownFile);
    yield asLastOf(ownFile);
    // A setter must share the victim's memory: one that left a file behind would have cured it by now.
    const reach = sharesMemory ? all : ownFile;
    const isCheap = run.endedAt - run.startedAt < CHEAP_SUITE_MS;
    const orders = [
      reach,
      [...reach].reverse(),
      ...(isCheap ? SHUFFLES.map((seed) => shuffleGroups(reach, seed)) : []),
    ];
    for (const [number, order] of orders.entries()) {
      if (!sharesMemory || (await this.passesIn(order, number)).has(testKey(victim)))
        yield [...helpers, ...before(order)];
    }
    if (isCheap && sharesMemory) yield [...helpers, ...asLastOf(all)];
  }

  /** For a file that does not load: after all the others. */
  ofFile(file: string): Suspect[][] {
    const { files, run } = this.failingRun.history;
    const broken = new Set([file, ...run.errors.map((error) => error.file)]);
    return [files.filter((other) => !broken.has(other)).map((other) => loadSuspect(other))];
  }

  private async passesIn(order: Suspect[], number: number): Promise<Set<string>> {
    const { history, planner, seed, timeLimit } = this.failingRun;
    const last = order.at(-1);
    if (last && !this.passed.has(number)) {
      const request = { mode: 'plan', ...planner.plan([...history.helpers(), ...order], last), seed } as const;
      const read = ({ tests }: Run): string[] =>
        tests.flatMap(({ test, status }) => (status === 'passed' ? testKey(test) : []));
      const reader = { key: 'passes', read, describe: () => 'another order of the suite' };
      this.passed.set(
        number,
        new Set(await this.prober.job(request, { limits: { total: timeLimit }, warm: true }, reader)),
      );
    }
    return this.passed.get(number) ?? new Set();
  }
}
