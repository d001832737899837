// Shrinks a list that reproduces a failure to a few items that still do, keeping their order.
//
// Most failures have one culprit, so the search starts optimistic: it probes one half, and when that passes it
// takes the other half untested. A run of passes makes it check that assumption.
//
// When the check fails there are several culprits, and it falls back on groups. Each group is a set without which
// the failure went away; the pool is what is still along for the ride. Groups and pool together always reproduce,
// because the search only ever moves to a list that it has seen reproduce. That holds even where failure is not
// monotonic, as with cleaners; there the result may keep an item that is no longer needed, which the confirmation
// removes. Each step shrinks a group or empties the pool, and each group ends as one item, so the search ends.
import { type Costs, cut, totalCost } from './costs.js';

/** After this many passes in a row, one culprit has become less likely than several. */
const PASSES_BEFORE_DOUBT = 3;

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
  const groups = [needed];
  const held = new Set(needed);
  let pool = items.filter((item) => !held.has(item));
  for (;;) {
    search.onProgress?.(groups.flat().length + pool.length);
    groups.sort((left, right) => right.length - left.length);
    const [largest = [], ...others] = groups;
    const settled = largest.length <= 1;
    if (pool.length > 0 && (settled || poolIsABurden(pool, groups, costs))) {
      if (!(await search.reproduces(inOrder(groups), settled))) groups.push(inOrder([pool]));
      pool = [];
    } else if (settled) {
      return inOrder(groups);
    } else {
      const [early, late] = cut(largest, costs);
      const lateIsNeeded = !(await search.reproduces(inOrder([early, ...others, pool])));
      groups[0] = lateIsNeeded ? late : early;
      if (lateIsNeeded) pool = [...pool, ...early];
    }
  }
}

/** Trying to drop the pool costs a launch, which pays only if carrying it through the coming probes costs more. */
function poolIsABurden<Item>(pool: Item[], groups: Item[][], costs: Costs<Item>): boolean {
  const carried = totalCost(pool, costs);
  const probesAhead = groups.reduce((sum, group) => sum + Math.log2(group.length), 0);
  return carried > totalCost(groups.flat(), costs) && carried * probesAhead > 8 * costs.launch;
}
