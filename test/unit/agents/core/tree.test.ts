import { describe, expect, it } from 'vitest';
import { leavesOf, planOrder } from '../../../../agents/node/core/tree.cjs';

const GROUPS: Record<string, string[]> = { outer: ['a', 'inner'], inner: ['b', 'c'], empty: [] };
const TOP = ['outer', 'empty', 'd'];
const childrenOf = (node: string) => GROUPS[node];
const orderOf = (...nodes: string[]) =>
  planOrder(
    nodes.map((node) => ({ node, test: { file: 'a.js', name: [node] } })),
    childrenOf,
  );

describe('leavesOf', () => {
  it('lists the tests with their groups, and takes no empty group for a test', () => {
    expect(leavesOf(TOP, childrenOf)).toEqual([
      { node: 'a', groups: ['outer'] },
      { node: 'b', groups: ['outer', 'inner'] },
      { node: 'c', groups: ['outer', 'inner'] },
      { node: 'd', groups: [] },
    ]);
  });
});

describe('planOrder', () => {
  it('places each group by its first planned test', () => {
    const order = orderOf('d', 'c', 'a', 'b');

    expect([order(TOP), order(['a', 'inner']), order(['b', 'c'])]).toEqual([
      ['d', 'outer'],
      ['inner', 'a'],
      ['c', 'b'],
    ]);
  });

  it('drops what holds no planned test, and leaves its argument alone', () => {
    const siblings = [...TOP];

    expect(orderOf('d')(siblings)).toEqual(['d']);
    expect(siblings).toEqual(TOP);
  });
});
