import { shuffled } from '../../../../src/protocol/shuffle.cjs';
import { groupsOf, type Suite, type Test } from './internals.cjs';

/** Shuffles the tests and the suites of each suite. As always in Mocha, a suite's own tests come first. */
export function shuffleTree(suite: Suite, seed: number, relative: (file: string) => string): void {
  const shuffle = <Child extends Test | Suite>(children: Child[]): Child[] => {
    const seen = new Map<string, number>();
    return shuffled(children, seed, (child) => {
      const key = [relative(child.file ?? ''), ...child.titlePath()].join('\n');
      seen.set(key, (seen.get(key) ?? 0) + 1);
      return `${key}\n${seen.get(key)}`;
    });
  };
  suite.tests = shuffle(suite.tests);
  suite.suites = shuffle(suite.suites);
  for (const child of suite.suites) shuffleTree(child, seed, relative);
}

/** Mocha runs no hook of a suite that is left without tests. */
export function dropTests(suite: Suite, isUnwanted: (test: Test) => boolean): void {
  suite.tests = suite.tests.filter((test) => !isUnwanted(test));
  for (const child of suite.suites) dropTests(child, isUnwanted);
}

/** Rebuilds the tree so that it runs just these tests, in this order. A suite that is left and entered again runs its hooks again. */
export function imposeOrder(root: Suite, tests: Test[]): void {
  const used = new Set<Suite>();
  const attach = (suite: Suite, parent: Suite): Suite => {
    parent.suites.push(Object.assign(suite, { parent, tests: [], suites: [] }));
    return suite;
  };
  Object.assign(root, { tests: [], suites: [] });
  const chains = tests.map((test) => ({ test, groups: groupsOf(test) }));
  const open: { source: Suite; suite: Suite }[] = [];
  for (const { test, groups } of chains) {
    const shared = open.findIndex(({ source }, depth) => source !== groups[depth]);
    if (shared >= 0) open.length = shared;
    for (const source of groups.slice(open.length)) {
      const suite = used.has(source) ? (Object.create(source) as Suite) : source;
      used.add(source);
      open.push({ source, suite: attach(suite, open.at(-1)?.suite ?? root) });
    }
    const home = open.at(-1)?.suite ?? root;
    // Mocha runs a suite's tests before its suites, so a test that comes after them needs a suite of its own.
    (home.suites.length > 0 ? attach(withoutHooks(home), home) : home).tests.push(test);
  }
}

function withoutHooks(suite: Suite): Suite {
  const hooks = { _beforeAll: [], _afterAll: [], _beforeEach: [], _afterEach: [] };
  return Object.assign(Object.create(suite) as Suite, hooks, { root: false, title: '' });
}
