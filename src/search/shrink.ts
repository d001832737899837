// Shrinks a list that reproduces a failure to a few items that still do, keeping their order.
//
// Most failures have one culprit, so the search starts optimistic: it probes one half, and when that passes it
// takes the other half untested. A run of passes makes it check that assumption.
//
// When the check fails there are several culprits, and it falls back on groups. Each group is a set without which
// the failure went away; the pool holds the items that are not yet known to be needed or not. Groups and pool together always reproduce,
// because the search only ever moves to a list that it has seen reproduce. That holds even where failure is not
// monotonic, as with cleaners; there the result may keep an item that is no longer needed, which the confirmation
// removes. Each step shrinks a group or empties the pool, and each group ends as one item, so the search ends.

import { type Costs, cut, totalCost } from './costs.js';
import { PASSES_BEFORE_DOUBT } from './policy.js';

export interface Search<Item> {
  costs: Costs<Item>;
  /** `final` marks a list that is the answer if it reproduces, and that was chosen before its outcome was known. */
  reproduces(items: Item[], final?: boolean): Promise<boolean>;
  /** Told how many items are still under suspicion. */
  onProgress?(left: number): void;
  /** How many probes may run side by side. */
  jobs?: number;
}

export async function shrink<Item>(items: Item[], search: Search<Item>): Promise<Item[]> {
  let known = items;
  let current = items;
  /** The part of `known` that was first taken on trust: the rest of `known` passed without it. */
  let needed: Item[] | undefined;
  let passes = 0;
  while (current.length > 1 || current !== known) {
    search.onProgress?.(current.length);
    if (needed && (current.length === 1 || passes >= PASSES_BEFORE_DOUBT)) {
      if (!(await search.reproduces(current, current.length === 1))) return byGroups(known, needed, search);
      [known, needed, passes] = [current, undefined, 0];
      continue;
    }
    const { tried, rest } = partsOf(current, search);
    const results = await Promise.all(tried.map((part) => search.reproduces(part)));
    const found = tried[results.indexOf(true)];
    if (found) [known, current, needed, passes] = [found, found, undefined, 0];
    else [current, needed, passes] = [rest, needed ?? (tried.length === 1 ? rest : known), passes + 1];
  }
  return known;
}

/** One part for each job, and one more that is not run: the dearest, or else the furthest from the victim. */
function partsOf<Item>(items: Item[], { costs, jobs = 1 }: Search<Item>): { tried: Item[][]; rest: Item[] } {
  const parts: Item[][] = [];
  let remaining = items;
  for (let left = jobs + 1; left > 1 && remaining.length > 1; left -= 1) {
    const [part, after] = cut(remaining, costs, 1 / left);
    parts.push(part);
    remaining = after;
  }
  const [first = [], ...others] = [...parts, remaining];
  const price = (part: Item[]): number => costs.launch + totalCost(part, costs);
  const rest = others.find((part) => price(part) > 1.2 * price(first)) ?? first;
  return { tried: [first, ...others].filter((part) => part !== rest), rest };
}

async function byGroups<Item>(items: Item[], needed: Item[], search: Search<Item>): Promise<Item[]> {
  const { costs } = search;
  const inOrder = (parts: Item[][]): Item[] => {
    const chosen = new Set(parts.flat());
    return items.filter((item) => chosen.has(item));
  };
  const held = new Set(needed);
  let groups = [needed];
  let pool = items.filter((item) => !held.has(item));
  // The first pool most likely holds a culprit, as that is why the optimistic search failed.
  let hopeful = false;
  for (;;) {
    search.onProgress?.(groups.flat().length + pool.length);
    const settled = groups.every((group) => group.length === 1);
    if (settled && pool.length === 0) return inOrder(groups);
    if (!settled && (pool.length === 0 || !isABurden(pool, groups, costs))) {
      const { early, late, others } = halveLargest(groups, costs);
      const lateIsNeeded = !(await search.reproduces(inOrder([early, ...others, pool])));
      groups = [lateIsNeeded ? late : early, ...others];
      if (lateIsNeeded) pool = [...pool, ...early];
      continue;
    }
    const smaller: Item[][] | undefined = hopeful && !settled ? await leap(groups, inOrder, search) : undefined;
    if (smaller) groups = smaller;
    else if (!(await search.reproduces(inOrder(groups), settled))) groups.push(inOrder([pool]));
    [pool, hopeful] = [[], true];
  }
}

function halveLargest<Item>(groups: Item[][], costs: Costs<Item>): { early: Item[]; late: Item[]; others: Item[][] } {
  const [largest = [], ...others] = [...groups].sort((left, right) => right.length - left.length);
  const [early, late] = cut(largest, costs);
  return { early, late, others };
}

/** Halves a group without the pool. If either half reproduces, the pool is dropped without a probe of its own. */
async function leap<Item>(
  groups: Item[][],
  inOrder: (parts: Item[][]) => Item[],
  search: Search<Item>,
): Promise<Item[][] | undefined> {
  const { early, late, others } = halveLargest(groups, search.costs);
  for (const half of [early, late]) if (await search.reproduces(inOrder([half, ...others]))) return [half, ...others];
  return undefined;
}

/** Dropping the pool can cost launches, which pays only if carrying it through the coming probes costs more. */
function isABurden<Item>(pool: Item[], groups: Item[][], costs: Costs<Item>): boolean {
  const carried = totalCost(pool, costs);
  const probesAhead = groups.reduce((sum, group) => sum + Math.log2(group.length), 0);
  return carried > 0.1 * totalCost(groups.flat(), costs) && carried * probesAhead > 8 * costs.launch;
}

/** The fewest of these names with which `works` holds; undefined if even all of them are not enough. */
export async function fewest(
  names: string[],
  works: (names: string[]) => Promise<boolean>,
): Promise<string[] | undefined> {
  if (names.length === 0 || !(await works(names))) return undefined;
  return fewestOf(names, works);
}

/** Shrinks items that cost nothing to carry, and with all of which `works` is known to hold. */
export function fewestOf<Item>(items: Item[], works: (items: Item[]) => Promise<boolean>): Promise<Item[]> {
  return shrink(items, { costs: { launch: 1, of: () => 0, groupOf: () => '' }, reproduces: works });
}
