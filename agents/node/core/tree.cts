import type { Entry } from './catalogue.cjs';

/** A group's children, in order; undefined for a test. */
export type ChildrenOf<Node> = (node: Node) => Node[] | undefined;

export interface Leaf<Node> {
  node: Node;
  /** The enclosing groups, the outermost first. */
  groups: Node[];
}

export function leavesOf<Node>(nodes: Node[], childrenOf: ChildrenOf<Node>, groups: Node[] = []): Leaf<Node>[] {
  return nodes.flatMap((node) => {
    const children = childrenOf(node);
    return children ? leavesOf(children, childrenOf, [...groups, node]) : [{ node, groups }];
  });
}

/** Returns a function that keeps, of some siblings, those that are or hold a planned test, in the plan's order. */
export function planOrder<Node>(planned: Entry<Node>[], childrenOf: ChildrenOf<Node>): (siblings: Node[]) => Node[] {
  const ranks = new Map(planned.map(({ node }, rank) => [node, rank]));
  const rankOf = (node: Node): number => {
    const rank =
      ranks.get(node) ?? (childrenOf(node) ?? []).reduce((first, child) => Math.min(first, rankOf(child)), Infinity);
    ranks.set(node, rank);
    return rank;
  };
  return (siblings) =>
    siblings.filter((node) => rankOf(node) < Infinity).sort((left, right) => rankOf(left) - rankOf(right));
}
