// The orders that a hunt runs, chosen to expose the most for the least. They depend on the tests alone, so that
// every shard works out the same list.
import { shuffleGroups, toFront } from '../../model/groups.js';
import type { HuntOrder } from '../../model/progress.js';
import type { Suspect } from '../../model/suspect.js';
import { testKey } from '../../protocol/test-key.cjs';
import { HUNT } from '../../search/policy.js';

/** The first of the fixed orders hold every test. */
export const WHOLE_ORDERS = 3;

export type Order = HuntOrder & { tests: Suspect[] };

export interface HuntScope {
  /** Every test, as declared, file by file. */
  tests: Suspect[];
  /** Whether a test can reach those of other files. */
  sharesMemory: boolean;
  /** Hunt only around these files. */
  focus?: Set<string>;
}

/** For a test, the key of its failure too. */
export const keyOf = (suspect: Suspect): string => (suspect.kind === 'load' ? suspect.file : testKey(suspect.test));

/** Shuffles that each put the most tests directly after one that they have not followed yet: no cleaner fits between. */
function* newNeighbours({ tests, sharesMemory }: HuntScope): Iterable<Suspect[]> {
  const numbers = new Map(tests.map((test, number) => [test, number]));
  const pairsOf = (order: Suspect[]): number[] =>
    order.slice(1).flatMap((test, at) => {
      const before = order[at] as Suspect;
      // Tests that cannot reach each other are no new neighbours, or an isolated suite would have some for ever.
      if (!sharesMemory && before.file !== test.file) return [];
      return (numbers.get(before) ?? 0) * tests.length + (numbers.get(test) ?? 0);
    });
  const seen = new Set([tests, tests.toReversed()].flatMap(pairsOf));
  for (let seed = 0; ; seed += HUNT.shufflesCompared) {
    const [best] = Array.from({ length: HUNT.shufflesCompared }, (_, offset) => shuffleGroups(tests, seed + offset))
      .map((order) => ({ order, fresh: pairsOf(order).filter((pair) => !seen.has(pair)) }))
      .sort((left, right) => right.fresh.length - left.fresh.length);
    if (!best || best.fresh.length === 0) return;
    for (const pair of best.fresh) seen.add(pair);
    yield best.order;
  }
}

/** An order and its reverse put each test before each other, which exposes every pair that has no cleaner. */
export function fixedOrders({ tests, sharesMemory, focus }: HuntScope): Order[] {
  const base = focus ? toFront(tests, ({ file }) => focus.has(file)) : tests;
  const files = [...new Set(tests.map(({ file }) => file))].filter((file) => focus?.has(file) ?? true);
  const changes = ({ changed, file }: Suspect): boolean => Boolean(changed?.length) && (focus?.has(file) ?? true);
  return [
    { kind: 'reversed', tests: [...base].reverse() },
    { kind: focus ? 'changed-files-first' : 'declared', tests: base },
    { kind: 'state-changers-first', tests: toFront(base, changes) },
    ...(sharesMemory && tests.some(({ file }) => file !== files[0]) ? files : []).map((file) => ({
      kind: 'one-file' as const,
      file,
      tests: tests.filter((test) => test.file === file),
    })),
  ];
}

export function* huntOrders(scope: HuntScope, shuffles: number): Iterable<Order> {
  yield* fixedOrders(scope);
  let count = 0;
  if (shuffles === 0) return;
  for (const tests of newNeighbours(scope)) {
    yield { kind: 'new-neighbours', tests };
    if (++count === shuffles) return;
  }
}
