import { shuffled } from '../agent/shuffle.cjs';
import type { Run } from '../probe/run.js';
import type { TestInfo } from '../protocol/job.cjs';
import { testKey } from '../protocol/test-key.cjs';
import type { Study } from './study.js';
import { loadSuspect, type Suspect, suspectKey, testSuspect } from './suspect.js';

/** Shuffles are a long shot, so they are tried only on suites that take less than this. */
const CHEAP_SUITE_MS = 10_000;
const SHUFFLES = [1, 2];

const pathOf = ({ project, file, name }: TestInfo): string[] => [`${project} ${file}`, ...name.slice(0, -1)];

/** Moves the victim's own groups to the end, so that each group stays together when the victim runs last. */
function leadingUpTo(victim: TestInfo, tests: Suspect[]): Suspect[] {
  const home = pathOf(victim);
  const closeness = (suspect: Suspect): number => {
    const other = suspect.kind === 'load' ? [] : pathOf(suspect.test);
    const apart = home.findIndex((title, depth) => title !== other[depth]);
    return apart < 0 ? home.length : apart;
  };
  return [...tests].sort((left, right) => closeness(left) - closeness(right));
}

/** Shuffles files, groups and tests, each among their siblings. */
export function shuffleGroups(tests: Suspect[], seed: number, depth = 0): Suspect[] {
  const groups = new Map<string, Suspect[]>();
  for (const suspect of tests) {
    const key = suspect.kind === 'load' ? suspect.file : (pathOf(suspect.test)[depth] ?? testKey(suspect.test));
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key)?.push(suspect);
  }
  return shuffled([...groups], seed, ([key]) => key).flatMap(([, members]) =>
    members.length > 1 && depth < 20 ? shuffleGroups(members, seed, depth + 1) : members,
  );
}

/** Every declared test that can run before another, in the order of declaration. */
function runnable({ lineup }: Study): Suspect[] {
  const { run } = lineup;
  const executed = new Map(lineup.tests().map((suspect) => [suspectKey(suspect), suspect]));
  const fatal = new Set(run.tests.filter(({ status }) => status === 'unfinished').map(({ test }) => testKey(test)));
  const declared = run.declared.filter((test) => !test.skipped && !fatal.has(testKey(test)));
  const suspects = new Map(declared.map((test) => [suspectKey(testSuspect(test)), testSuspect(test)]));
  return [...suspects].map(([key, suspect]) => executed.get(key) ?? suspect);
}

/** Looks for orders in which a victim that fails alone passes. */
export class OtherOrders {
  private readonly study: Study;
  /** For each reordering of the whole suite, the tests that passed. One run serves all the victims. */
  private readonly passed = new Map<number, Set<string>>();

  constructor(study: Study) {
    this.study = study;
  }

  /** Each as what runs before the victim, the cheapest and likeliest first. */
  async *of(victim: TestInfo): AsyncIterable<Suspect[]> {
    const { run, sharesMemory } = this.study.lineup;
    const isVictim = (suspect: Suspect): boolean =>
      suspect.kind !== 'load' && testKey(suspect.test) === testKey(victim);
    const before = (order: Suspect[]): Suspect[] => order.slice(0, Math.max(0, order.findIndex(isVictim)));
    const all = runnable(this.study);
    const ownFile = all.filter(({ file }) => file === victim.file);
    yield before(ownFile);
    yield leadingUpTo(
      victim,
      ownFile.filter((suspect) => !isVictim(suspect)),
    );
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
        yield [...this.helpers(all), ...before(order)];
    }
    if (isCheap && sharesMemory)
      yield [
        ...this.helpers(all),
        ...leadingUpTo(
          victim,
          all.filter((suspect) => !isVictim(suspect)),
        ),
      ];
  }

  /** The files without tests, which may set things up as they load. */
  private helpers(all: Suspect[]): Suspect[] {
    const { files, run, sharesMemory } = this.study.lineup;
    const taken = new Set([...all, ...run.declared, ...run.errors].map(({ file }) => file));
    return files.filter((file) => sharesMemory && !taken.has(file)).map((file) => loadSuspect(file));
  }

  private async passesIn(order: Suspect[], number: number): Promise<Set<string>> {
    const { planner, prober, seed, limit } = this.study;
    const last = order.at(-1);
    if (last && !this.passed.has(number)) {
      const request = { mode: 'plan', ...planner.plan([...this.helpers(order), ...order], last), seed } as const;
      const read = ({ tests }: Run): string[] =>
        tests.flatMap(({ test, status }) => (status === 'passed' ? testKey(test) : []));
      const reader = { key: 'passes', read, describe: () => 'another order of the suite' };
      this.passed.set(number, new Set(await prober.job(request, { limits: { total: limit }, warm: true }, reader)));
    }
    return this.passed.get(number) ?? new Set();
  }
}
