import { shuffled } from '../../../../src/protocol/shuffle.cjs';
import { childrenOf, renumber, type Test, titlesOf } from './internals.cjs';

type Arrange = (siblings: Test[]) => Test[];

/** Applies an order to some tests and to the children of each suite among them. */
export function arrangeTree(siblings: Test[], arrange: Arrange): Test[] {
  const arranged = arrange(siblings);
  for (const suite of arranged) {
    const children = childrenOf(suite);
    if (!children) continue;
    suite.subtests = arrangeTree(children, arrange);
    renumber(suite.subtests, 1);
  }
  return arranged;
}

/** The order of a seed: the files, where several share a process, and within each the siblings. */
export function seededOrder(seed: number, fileOf: (test: Test) => string): Arrange {
  return (siblings) => {
    const seen = new Map<string, number>();
    const mixed = shuffled(siblings, seed, (test) => {
      const key = [fileOf(test), ...titlesOf(test)].join('\n');
      seen.set(key, (seen.get(key) ?? 0) + 1);
      return `${key}\n${seen.get(key)}`;
    });
    const files = shuffled([...new Set(siblings.map(fileOf))], seed, (file) => file);
    return files.flatMap((file) => mixed.filter((test) => fileOf(test) === file));
  };
}
