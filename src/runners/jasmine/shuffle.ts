// Predicts the order of `jasmine --random=true`, which sorts the children of each suite by a hash of the seed and
// their ids. Ids count up in the order of declaration, so they, and the order, change with the files that are loaded.
import { type DeclaredNode, declaredTree } from '../declared-tests.js';
import type { Reproduction } from '../runner.js';

interface Runnable {
  id: string;
  step?: number;
  children: Runnable[];
}

/** Jenkins's one-at-a-time hash, with JavaScript's unbounded additions and signed shifts, as Jasmine has it. */
function rank(seed: number, { id }: Runnable): number {
  const mixed = [...`${seed}${id}`].reduce((before, character) => {
    const sum = before + character.charCodeAt(0);
    const spread = sum + (sum << 10);
    return spread ^ (spread >> 6);
  }, 0);
  const spread = mixed + (mixed << 3);
  const folded = spread ^ (spread >> 11);
  return folded + (folded << 15);
}

/** The planned specs and the suites around them, with the ids that they get when just the plan's files are loaded. */
function plannedRunnables(plan: Reproduction): Runnable[] {
  // The top suite is suite0.
  const next = { suite: 1, spec: 0 };
  const number = (nodes: DeclaredNode[]): Runnable[] =>
    nodes
      .map(({ children, step }) => ({
        id: children ? `suite${next.suite++}` : `spec${next.spec++}`,
        step,
        children: number(children ?? []),
      }))
      .filter(({ step, children }) => step !== undefined || children.length > 0);
  return number(plan.files.flatMap((file) => declaredTree(plan, file)));
}

function stepsInOrder(runnables: Runnable[], seed: number | undefined): number[] {
  const sorted = seed === undefined ? runnables : runnables.toSorted((a, b) => rank(seed, a) - rank(seed, b));
  return sorted.flatMap(({ step, children }) => step ?? stepsInOrder(children, seed));
}

/** Returns a test of whether a seed, or with none the order of declaration, runs the steps in the plan's order. */
export function keepsOrder(plan: Reproduction): (seed?: number) => boolean {
  const runnables = plannedRunnables(plan);
  return (seed) => stepsInOrder(runnables, seed).every((step, at) => step === at);
}
