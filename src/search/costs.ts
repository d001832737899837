import type { Suspect } from '../model/suspect.js';

/** What the search knows of its items: nothing but what they cost, and which belong together. */
export interface Costs<Item> {
  /** Milliseconds that a probe takes before it runs any item. */
  launch: number;
  of(item: Item): number;
  /** Splits fall between groups where they can, because a probe loads whole files. */
  groupOf(item: Item): string;
}

export function totalCost<Item>(items: readonly Item[], costs: Costs<Item>): number {
  return items.reduce((sum, item) => sum + costs.of(item), 0);
}

/**
 * Cuts two or more items in two, so that the first part has about this share of the weight. The weight is time
 * where tests take longer than launches and count where they do not, but never less than half count: that keeps
 * the number of probes logarithmic however uneven the durations are.
 */
export function cut<Item>(items: readonly Item[], costs: Costs<Item>, share = 0.5): [Item[], Item[]] {
  const total = totalCost(items, costs);
  const byTime = total > costs.launch ? (0.5 * (total - costs.launch)) / total : 0;
  let weight = 0;
  let best = { at: 1, miss: Infinity };
  for (const [at, item] of items.entries()) {
    const previous = items[at - 1];
    if (previous !== undefined) {
      const miss = Math.abs(weight - share) + (costs.groupOf(previous) === costs.groupOf(item) ? 0.1 : 0);
      if (miss < best.miss) best = { at, miss };
    }
    weight += (1 - byTime) / items.length + (byTime && (byTime * costs.of(item)) / total);
  }
  return [items.slice(0, best.at), items.slice(best.at)];
}

export function costsIn({ launchCost }: { launchCost: number }): Costs<Suspect> {
  return { launch: launchCost, of: ({ cost }) => cost, groupOf: ({ file }) => file };
}
