import type { Failure } from '../../model/failure.js';
import { leadingUpTo, shuffleGroups, toFront } from '../../model/groups.js';
import type { OtherOrder } from '../../model/note.js';
import { passesOf } from '../../model/run.js';
import { loadSuspect, type Suspect } from '../../model/suspect.js';
import type { TestInfo } from '../../protocol/job.cjs';
import { testKey } from '../../protocol/test-key.cjs';
import { OTHER_ORDERS } from '../../search/policy.js';
import { type FailingRun, orderKey } from '../lab/failing-run.js';

/** Looks for orders in which a victim that fails alone passes. */
export class OtherOrders {
  /** For each reordering of the whole suite, the tests that passed. One run serves all the victims. */
  private readonly passed: Map<string, Set<string>>;
  private slowVictims = 0;

  constructor(private readonly failingRun: FailingRun) {
    this.passed = failingRun.passedIn ?? new Map();
  }

  /** Each with what runs before the victim, the cheapest and likeliest first. One that did not pass has no suspects. */
  async *of(victim: TestInfo): AsyncIterable<[OtherOrder, Suspect[]]> {
    const { history } = this.failingRun;
    const { run, sharesMemory } = history;
    const isVictim = (suspect: Suspect): boolean =>
      suspect.kind !== 'load' && testKey(suspect.test) === testKey(victim);
    const before = (order: Suspect[]): Suspect[] => order.slice(0, Math.max(0, order.findIndex(isVictim)));
    const others = (tests: Suspect[]): Suspect[] => tests.filter((suspect) => !isVictim(suspect));
    const all = history.runnable();
    const helpers = sharesMemory ? history.helpers() : [];
    const ownFile = all.filter(({ file }) => file === victim.file);
    const passed = run.tests.find(({ test, status }) => status === 'passed' && testKey(test) === testKey(victim));
    if (passed) {
      const moment: Failure = { ...passed, ...victim, kind: 'test', message: '' };
      for (const suspects of history.suspectSets(moment, victim)) yield ['first-run', suspects];
    }
    if (ownFile.length > 1) {
      yield ['own-file', before(ownFile)];
      yield ['own-file', leadingUpTo(victim, others(ownFile))];
    }
    // A setter must share the victim's memory: one that left a file behind would have cured it by now.
    const reach = sharesMemory ? all : ownFile;
    if (reach.length + helpers.length <= 1) return;
    for (const [name, order] of this.reorderings(reach)) {
      const mayPass = !sharesMemory || (await this.passesIn(order)).has(testKey(victim));
      yield [name, mayPass ? [...helpers, ...before(order)] : []];
    }
    // These cost a run of the suite for each victim.
    if (sharesMemory && !this.isCheap && ++this.slowVictims > OTHER_ORDERS.slowVictims) return;
    const later = reach.slice(reach.findIndex(isVictim) + 1);
    for (const [name, tests] of [
      ['all-others', others(reach)],
      ['later-tests', later],
    ] as const) {
      if (tests.length === 0) continue;
      yield [name, [...helpers, ...leadingUpTo(victim, tests)]];
      // Moving the victim's groups to the end can swap two setters, which a runner that interleaves groups is spared.
      if (this.failingRun.traits.repeats) yield [name, [...helpers, ...tests]];
    }
  }

  /** The same for many victims at once: which tests passed in any order. */
  async ofAll(victims: TestInfo[]): Promise<{ passed: Set<string>; tried: OtherOrder[] }> {
    const { history } = this.failingRun;
    const [keys, files] = [new Set(victims.map(testKey)), new Set(victims.map(({ file }) => file))];
    const reach = history.runnable().filter(({ file }) => history.sharesMemory || files.has(file));
    const isVictim = (suspect: Suspect): boolean => suspect.kind !== 'load' && keys.has(testKey(suspect.test));
    const orders = this.reorderings(reach);
    orders.push(['all-others', toFront(reach.toReversed(), isVictim).reverse()]);
    const passed = new Set<string>();
    for (const [, order] of orders) for (const key of await this.passesIn(order)) passed.add(key);
    return { passed, tried: [...new Set(orders.map(([name]) => name))] };
  }

  /** For a file that does not load: after all the others. */
  ofFile(file: string): [OtherOrder, Suspect[]][] {
    const { files, run } = this.failingRun.history;
    const broken = new Set([file, ...run.errors.map((error) => error.file)]);
    const others = files.filter((other) => !broken.has(other)).map((other) => loadSuspect(other));
    return others.length > 0 ? [['all-files', others]] : [];
  }

  private get isCheap(): boolean {
    const { startedAt, endedAt } = this.failingRun.history.run;
    return endedAt - startedAt < OTHER_ORDERS.cheapMs;
  }

  private reorderings(tests: Suspect[]): [OtherOrder, Suspect[]][] {
    const shuffles = this.isCheap ? OTHER_ORDERS.seeds : [];
    return [
      ['declared', tests],
      ['reversed', tests.toReversed()],
      ...shuffles.map((seed): [OtherOrder, Suspect[]] => ['shuffled', shuffleGroups(tests, seed)]),
    ];
  }

  private async passesIn(order: Suspect[]): Promise<Set<string>> {
    const key = orderKey(order);
    const { history, planner, probe } = this.failingRun;
    const last = order.at(-1);
    if (last && !this.passed.has(key)) {
      const plan = planner.plan([...history.helpers(), ...order], last);
      this.passed.set(key, passesOf(await probe(plan, { warm: true, isOtherOrder: true })));
    }
    return this.passed.get(key) ?? new Set();
  }
}
