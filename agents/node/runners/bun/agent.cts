import type { GroupHook } from '../../../../src/protocol/job.cjs';
import { type Collected, type Entry, HOOK_KINDS, hookFields } from '../../core/catalogue.cjs';
import type { Session } from '../../core/session.cjs';
import { LIFTED_LIMIT_MS } from '../../core/time-limit.cjs';
import { leavesOf, planOrder } from '../../core/tree.cjs';
import type { Collector, Declaration, Scope } from './collector.cjs';
import { bunTest, type Callback } from './runtime.cjs';
import type { Tracker } from './tracker.cjs';
import { onlyIf } from './watch.cjs';

const GROUP_HOOKS: Record<string, string> = { beforeAll: 'before all', afterAll: 'after all' };
const TEST_HOOKS = ['beforeEach', 'afterEach'];

type Hook = Scope['hooks'][number];

interface Parts {
  session: Session;
  collector: Collector;
  tracker: Tracker;
  /** The project makes tests concurrent by a flag or by its config. */
  concurrent: boolean;
}

function childrenOf({ scope }: Declaration): Declaration[] | undefined {
  return scope?.children;
}

function groupHooksOf(scope: Scope | undefined, depth: number): GroupHook[] {
  return (scope?.hooks ?? []).flatMap(({ name, line }) =>
    name in HOOK_KINDS ? { kind: HOOK_KINDS[name as keyof typeof HOOK_KINDS], depth, line } : [],
  );
}

/** The last argument of a test or hook, which is a time limit or an object of options, with the limit lifted. */
function unlimited(options: unknown): unknown {
  return typeof options === 'object' && options ? { ...options, timeout: LIFTED_LIMIT_MS } : LIFTED_LIMIT_MS;
}

/** Loads one test file, and declares its tests to Bun: as they came, or those of the plan in its order. */
export class FileAgent {
  private entries = new Map<Declaration, Entry<Declaration>>();
  private order = (siblings: Declaration[]): Declaration[] => siblings;

  constructor(
    private readonly parts: Parts,
    private readonly file: string,
  ) {}

  async load(): Promise<void> {
    const { session, collector } = this.parts;
    session.loading(this.file);
    try {
      const top = await collector.collect(this.file);
      this.reportBrokenGroups(top);
      const entries = session.declare(this.testsOf(top));
      this.entries = new Map(entries.map((entry) => [entry.node, entry]));
      if (session.job.mode === 'plan') this.order = planOrder(entries, childrenOf);
      if (!session.passesOver(this.file)) this.declareScope(top, [], this.parts.concurrent);
    } catch (thrown) {
      session.error('load', this.file, [], thrown);
      throw thrown;
    }
  }

  private reportBrokenGroups({ children }: Scope): void {
    for (const { failure, scope } of children) {
      if (failure) this.parts.session.error('load', this.file, [], failure.thrown);
      if (scope) this.reportBrokenGroups(scope);
    }
  }

  private testsOf(top: Scope): Collected<Declaration>[] {
    const leaves = leavesOf(top.children, childrenOf).map(({ node, groups }) => ({ node, path: [...groups, node] }));
    const focused = ({ path }: (typeof leaves)[number]): boolean => path.some(({ traits }) => traits.only);
    const anyFocused = leaves.some(focused);
    return leaves.map((leaf) => {
      const { node, path } = leaf;
      const depthAt = (at: number): number => path.slice(0, at + 1).filter(({ title }) => title !== undefined).length;
      const hooks = [...groupHooksOf(top, 0), ...path.flatMap(({ scope }, at) => groupHooksOf(scope, depthAt(at)))];
      const skipped = !node.body || path.some(({ traits }) => traits.skip) || (anyFocused && !focused(leaf));
      return {
        node,
        file: this.parts.session.relative(this.file),
        name: path.flatMap(({ title, scope }) => title ?? (scope ? [] : '(unnamed)')),
        line: node.line,
        ...hookFields(hooks),
        skipped: skipped || undefined,
      };
    });
  }

  private declareScope({ hooks, children }: Scope, titles: string[], inherited: boolean): void {
    const ordered = this.order(children);
    // Bun would run the hooks of a file that is only to be loaded.
    if (ordered.length === 0 && this.parts.session.job.mode === 'plan') return;
    if (this.parts.session.liftsTimeLimit()) {
      this.declareEntrance(hooks, titles);
      for (const hook of hooks) this.declareUnlimited(hook, titles, children);
    } else {
      for (const hook of hooks) hook.real(this.followHook(hook, titles), ...hook.args.slice(1));
    }
    for (const child of ordered) {
      const concurrent = child.traits.concurrent ?? inherited;
      const { scope, title, failure } = child;
      const body = (): void => {
        if (failure) throw failure.thrown;
        if (scope) this.declareScope(scope, title === undefined ? titles : [...titles, title], concurrent);
      };
      if (scope) child.declare(body, this.optionsOf(child));
      else this.declareTest(child, concurrent && this.parts.session.job.mode !== 'plan');
    }
  }

  /** Ahead of the scope's own hooks, of which the around-all ones run first. */
  private declareEntrance(hooks: Hook[], titles: string[]): void {
    const enter = (): void => this.parts.session.entering(this.file, titles);
    const around = (run: () => Promise<void>): Promise<void> => {
      enter();
      return run();
    };
    if (hooks.some(({ name }) => name === 'aroundAll')) bunTest.aroundAll?.(around, LIFTED_LIMIT_MS);
    else bunTest.beforeAll(enter, LIFTED_LIMIT_MS);
  }

  /** A hook has one limit for all tests, so a per-test hook of the victim is declared twice: for it, and for the rest. */
  private declareUnlimited(hook: Hook, titles: string[], children: Declaration[]): void {
    const { session, tracker } = this.parts;
    const { name, real, args } = hook;
    const followed = this.followHook(hook, titles);
    const isVictim = (entry?: Entry<Declaration>): boolean => !session.liftsTimeLimit(entry?.test);
    const servesVictim = leavesOf(children, childrenOf).some(({ node }) => isVictim(this.entries.get(node)));
    if (name in HOOK_KINDS || (name.endsWith('Each') && !servesVictim)) {
      real(followed, unlimited(args[1]));
    } else if (followed === args[0]) {
      // It cannot be wrapped, and the victim's limit counts for more.
      real(...args);
    } else {
      const onlyFor = (victim: boolean): Callback =>
        onlyIf(() => isVictim(tracker.current?.entry) === victim, followed as Callback, 0);
      real(onlyFor(true), ...args.slice(1));
      real(onlyFor(false), unlimited(args[1]));
    }
  }

  private followHook({ name, args: [callback], contextual }: Hook, titles: string[]): unknown {
    const { tracker } = this.parts;
    if (typeof callback !== 'function') return callback;
    if (name === 'aroundAll' && !(contextual && callback.length > 1))
      return tracker.aroundGroup(callback as Callback, this.file, titles);
    if (contextual && callback.length > 0) return callback;
    const label = GROUP_HOOKS[name];
    if (label) return tracker.groupHook(callback as Callback, this.file, [...titles, label]);
    return TEST_HOOKS.includes(name) ? tracker.testHook(callback as Callback, name === 'beforeEach', titles) : callback;
  }

  private declareTest(test: Declaration, concurrent: boolean): void {
    const { session, tracker } = this.parts;
    const { body, given, traits } = test;
    const entry = this.entries.get(test);
    const options =
      entry && session.liftsTimeLimit(entry.test) ? unlimited(this.optionsOf(test)) : this.optionsOf(test);
    if (entry?.waitBefore) tracker.declareWait(entry);
    const mustStayUnwrapped = traits.contextual && body && body.length > given.length;
    if (!entry || !body || entry.skipped) {
      test.declare(body, options);
    } else if (concurrent && !mustStayUnwrapped) {
      test.declare(tracker.concurrentBody(entry, body), options);
    } else {
      // The hooks of a group around just this test run outside all per-test hooks, a preload's included. A group
      // without a title shows in no name, and one of a single test draws nothing from the shuffle.
      bunTest.describe(() => {
        bunTest.beforeAll(() => tracker.beginTurn(entry), LIFTED_LIMIT_MS);
        bunTest.afterAll(() => tracker.flush(), LIFTED_LIMIT_MS);
        if (entry.hooksOnly) bunTest.test(test.title, () => {});
        else test.declare(mustStayUnwrapped ? body : tracker.body(body, given.length), options);
      });
    }
  }

  private optionsOf({ options }: Declaration): unknown {
    if (typeof options !== 'object' || !options || this.parts.session.job.mode === 'observe') return options;
    return Object.fromEntries(Object.entries(options).filter(([key]) => key !== 'retry' && key !== 'repeats'));
  }
}
