import type { GroupHook, Step, TestInfo } from '../../../src/protocol/job.cjs';
import { testKey } from '../../../src/protocol/test-key.cjs';

/** A test as the runner collected it. `node` is the runner's own object. */
export interface Collected<Node> extends Omit<TestInfo, 'nth' | 'index' | 'renamed'> {
  node: Node;
  skipped?: boolean;
}

export interface Entry<Node> {
  node: Node;
  test: TestInfo;
  skipped?: boolean;
  hooksOnly?: boolean;
  waitBefore?: number;
}

/** By the names that most runners give these hooks. */
export const HOOK_KINDS = { beforeAll: 'before-all', afterAll: 'after-all', aroundAll: 'around-all' } as const;

/** What a test's info says of the once-per-group hooks around it. */
export function hookFields(groupHooks: GroupHook[]): Pick<TestInfo, 'hooks' | 'groupHooks'> {
  return groupHooks.length > 0 ? { hooks: true, groupHooks } : {};
}

/** Gives each test its id. The tests come as declared, before any shuffle or filter, with whole files. */
export function identify<Node>(collected: Collected<Node>[]): Entry<Node>[] {
  const counts = new Map<string, number>();
  const next = (key: string): number => {
    const count = counts.get(key) ?? 0;
    counts.set(key, count + 1);
    return count;
  };
  return collected.map(({ node, skipped, ...test }) => ({
    node,
    skipped,
    test: { ...test, nth: next(testKey(test)) || undefined, index: next(test.file) },
  }));
}

/** The entries that the steps name, in the order of the steps. Steps of other files are ignored. */
export function select<Node>(entries: Entry<Node>[], steps: Step[]): Entry<Node>[] {
  const place = ({ project, file, index }: TestInfo): string => testKey({ project, file, name: [], nth: index });
  const byName = new Map(entries.map((entry) => [testKey(entry.test), entry]));
  const byPlace = new Map(entries.map((entry) => [place(entry.test), entry]));
  return steps.flatMap(({ hooksOnly, waitBefore, ...step }) => {
    const named = byName.get(testKey(step));
    if (named) return [{ ...named, hooksOnly, waitBefore }];
    // A name with a time or a random value in it is new in each run; its place in the file is not.
    const placed = step.index === undefined ? undefined : byPlace.get(place(step));
    if (!placed || (step.line !== undefined && step.line !== placed.test.line)) return [];
    const test = { ...placed.test, name: step.name, nth: step.nth, renamed: true };
    return [{ ...placed, hooksOnly, waitBefore, test }];
  });
}
