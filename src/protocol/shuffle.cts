import type seedrandom from 'seedrandom';

// Every probe loads this, and the package's index would bring six more generators and node:crypto.
const alea = require('seedrandom/lib/alea.js') as typeof seedrandom.alea;

/**
 * The order for runners that have no shuffle of their own. It is frozen: a seed gives this order in every
 * release. Each item draws its rank from the seed and its own key, so a subset keeps its relative order.
 */
export function shuffled<Item>(items: readonly Item[], seed: number, keyOf: (item: Item) => string): Item[] {
  return items
    .map((item) => ({ item, rank: alea(`${seed}:${keyOf(item)}`)() }))
    .sort((left, right) => left.rank - right.rank)
    .map(({ item }) => item);
}
