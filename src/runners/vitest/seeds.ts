// Predicts Vitest's shuffle, to find a seed under which a few tests keep their order. A wrong guess costs one
// launch, as each command is run before it is printed.
import type { TestInfo } from '../../protocol/job.cjs';
import { testKey } from '../../protocol/test-key.cjs';
import type { Reproduction } from '../runner.js';

const SEEDS_SEARCHED = 200_000;

interface Group {
  title: string;
  groups: Group[];
  tests: string[];
}

/** Fisher–Yates from the end, where step i draws the fraction of 10,000 × sin(seed + i). */
function shuffle<Item>(items: readonly Item[], seed: number): Item[] {
  const result = [...items];
  for (let step = 0; step < items.length; step += 1) {
    const last = items.length - 1 - step;
    const wave = Math.sin(seed + step) * 10_000;
    const other = Math.floor((wave - Math.floor(wave)) * (last + 1));
    [result[last], result[other]] = [result[other] as Item, result[last] as Item];
  }
  return result;
}

function treeOf(tests: TestInfo[]): Group {
  const root: Group = { title: '', groups: [], tests: [] };
  for (const test of tests) {
    let group = root;
    for (const title of test.name.slice(0, -1)) {
      if (group.groups.at(-1)?.title !== title) group.groups.push({ title, groups: [], tests: [] });
      group = group.groups.at(-1) ?? group;
    }
    group.tests.push(testKey(test));
  }
  return root;
}

/** Skipped tests are shuffled with the rest, so a name filter does not change the order within a file. */
function orderOf({ groups, tests }: Group, seed: number): string[] {
  const inner = shuffle(groups, seed).flatMap((group) => orderOf(group, seed));
  return shuffle([inner, shuffle(tests, seed)], seed).flat();
}

/** Seeds that keep the order, given the order in which Vitest finds the files. */
export function* seedsFor({ files, steps, declared, seed }: Reproduction, found: string[]): Iterable<number> {
  const keys = steps.map(testKey);
  const trees = files
    .filter((file) => steps.filter((step) => step.file === file).length > 1)
    .map((file) => treeOf(declared.filter((test) => test.file === file && test.project === steps.at(-1)?.project)));
  const keepsTests = (tree: Group, candidate: number): boolean => {
    const ranks = orderOf(tree, candidate).flatMap((key) => (keys.includes(key) ? keys.indexOf(key) : []));
    return ranks.every((rank, at) => rank > (ranks[at - 1] ?? -1));
  };
  const keeps = (candidate: number): boolean =>
    shuffle(found, candidate).every((file, at) => file === files[at]) &&
    trees.every((tree) => keepsTests(tree, candidate));
  if (seed !== undefined && keeps(seed)) yield seed;
  for (let candidate = 1; candidate <= SEEDS_SEARCHED; candidate += 1) {
    if (candidate !== seed && keeps(candidate)) yield candidate;
  }
}
