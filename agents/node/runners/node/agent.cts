import type { GroupHook, TestInfo } from '../../../../src/protocol/job.cjs';
import { captureCallSite } from '../../core/call-site.cjs';
import { type Collected, type Entry, hookFields, identify } from '../../core/catalogue.cjs';
import { isCancelled } from '../../core/interruption.cjs';
import type { Session } from '../../core/session.cjs';
import { leavesOf, planOrder } from '../../core/tree.cjs';
import {
  childrenOf,
  type Failure,
  failedByStray,
  holdBack,
  runInTurn,
  skip,
  type Test,
  thrownBy,
  titlesOf,
  whenRootExists,
} from './internals.cjs';
import { arrangeTree, seededOrder } from './order.cjs';
import { liftTimeLimits } from './time-limits.cjs';

const { queueMicrotask } = globalThis;

/** Follows and steers the tests of one process: those of one file, or without isolation those of all. */
export class Agent {
  private readonly collected: Collected<Test>[] = [];
  private readonly lines = new Map<Test, number | undefined>();
  private readonly running = new Map<Test, TestInfo>();
  /** Errors that Node has attributed to a test or hook. */
  private readonly attributed = new Set<unknown>();
  private file = '';
  private loading = true;

  constructor(
    private readonly session: Session,
    private readonly seed: number | undefined,
  ) {
    process.on('uncaughtExceptionMonitor', (thrown) => this.reportStray(thrown));
    whenRootExists((root, prototype) => {
      // Only now: without the listener of node:test, ours would keep a rejection from ending the process.
      process.on('unhandledRejection', (thrown) => this.reportStray(thrown));
      if (!this.file) this.followImports(root);
      this.intercept(prototype);
      this.exitIfCancelled(root, prototype);
      if (session.liftsTimeLimit())
        liftTimeLimits(prototype, () => session.liftsTimeLimit([...this.running.values()][0]));
    });
  }

  load(file: string): void {
    this.file = file;
    this.session.loading(file);
  }

  /** Without isolation, Node notes each file on the root before importing it. */
  private followImports(root: Test): void {
    Object.defineProperty(root, 'entryFile', { get: () => this.file, set: (file) => file && this.load(file) });
  }

  /** The root runs last, for its after hooks. Node would then wait for whatever an interrupted test has left open. */
  private exitIfCancelled(root: Test, prototype: Test): void {
    root.run = async (...args) => {
      await prototype.run.apply(root, args);
      if (isCancelled(this.session.job)) process.exit(1);
    };
  }

  private fileOf({ entryFile }: Test): string {
    return this.session.relative(entryFile || this.file);
  }

  private intercept(prototype: Test): void {
    const agent = this;
    const hold = holdBack((tests) => this.arrange(tests));
    const { createHook, createSubtest, addReadySubtest, fail } = prototype;
    prototype.createHook = function (this: Test, name, ...rest) {
      const result = createHook.call(this, name, ...rest);
      if (name === 'before' || name === 'after')
        agent.lines.set(this.hooks[name].at(-1) as Test, captureCallSite()(agent.file));
      return result;
    };
    prototype.createSubtest = function (this: Test, ...args) {
      const test = createSubtest.apply(this, args);
      if (!test.buildSuite) agent.lines.set(test, captureCallSite()(agent.file));
      if (test.parent === test.root) hold(test);
      return test;
    };
    prototype.addReadySubtest = function (this: Test, subtest) {
      agent.end(subtest);
      addReadySubtest.call(this, subtest);
    };
    prototype.fail = function (this: Test, error) {
      if (!this.error) agent.reportFailure(this, error);
      fail.call(this, error);
    };
  }

  /** Without isolation, Node makes up a test for a file that declares none. */
  private standsForFile(test: Test): boolean {
    return test.parent === test.root && this.session.relative(test.name) === this.fileOf(test);
  }

  private arrange(top: Test[]): Test[] {
    const { session, seed } = this;
    const { mode } = session.job;
    this.loading = false;
    const entries = this.declare(top.filter((test) => !this.standsForFile(test)));
    for (const entry of entries) this.follow(entry);
    if (mode === 'plan') return this.impose(top, entries);
    if (seed === undefined) return top;
    const order = seededOrder(seed, (test) => this.fileOf(test));
    return arrangeTree(top, order);
  }

  /** A file may declare its tests in several batches, and ids count from its beginning. */
  private declare(top: Test[]): Entry<Test>[] {
    const known = this.collected.length;
    for (const { node, groups } of leavesOf(top, childrenOf)) {
      node.applyFilters?.();
      this.collected.push({
        node,
        file: this.fileOf(node),
        name: titlesOf(node),
        line: this.lines.get(node),
        ...hookFields(groups.flatMap((group, at) => this.hooksOf(group, at + 1))),
        skipped: node.skipped || node.filtered || undefined,
      });
    }
    return this.session.choose(identify(this.collected).slice(known));
  }

  private hooksOf({ hooks }: Test, depth: number): GroupHook[] {
    return (['before', 'after'] as const).flatMap((name) =>
      hooks[name].map((hook) => ({ kind: `${name}-all` as const, depth, line: this.lines.get(hook as Test) })),
    );
  }

  /** Top-level tests that are not planned still have to start, because the file may await them. */
  private impose(top: Test[], entries: Entry<Test>[]): Test[] {
    const order = planOrder(entries, childrenOf);
    const planned = arrangeTree(top, (siblings) => {
      for (const { parent } of siblings) if (parent) runInTurn(parent);
      return order(siblings);
    });
    for (const test of planned) this.followSuite(test);
    const all = [...new Set([...planned, ...top])];
    for (const test of all.slice(planned.length)) skip(test);
    return all;
  }

  private followSuite(suite: Test): void {
    const children = childrenOf(suite);
    if (!children) return;
    const { run } = suite;
    suite.run = () => {
      this.session.enteringWithFile(this.fileOf(suite), titlesOf(suite));
      return run.call(suite);
    };
    if (this.session.liftsTimeLimit()) suite.timeout = null;
    for (const child of children) this.followSuite(child);
  }

  private follow(entry: Entry<Test>): void {
    const { node, test, hooksOnly } = entry;
    const { run } = node;
    const start = (): Promise<void> => {
      this.session.enteringWithFile(test.file, []);
      // The hooks of a suite run even if all its tests are skipped; per-test hooks do not.
      if (hooksOnly || this.session.stopped || this.session.passesOver(test.file)) skip(node);
      if (!node.skipped) {
        this.running.set(node, test);
        node.fn = this.session.interruptible(node.fn, 1);
        this.session.start(test);
      }
      return run.call(node);
    };
    node.run = () => this.session.wait(entry)?.then(start) ?? start();
  }

  private end(node: Test): void {
    const test = this.running.get(node);
    if (!test) return;
    this.running.delete(node);
    const outcome = node.passed ? 'passed' : 'failed';
    this.session.end(test, node.skipped || node.isTodo ? 'skipped' : outcome, thrownBy(node), failedByStray(node));
  }

  private reportFailure(test: Test, error: Failure): void {
    const thrown = error?.cause ?? error;
    this.attributed.add(thrown);
    const { hookType, parentTest: owner } = test;
    if ((hookType === 'before' || hookType === 'after') && owner && (owner.buildSuite || !owner.parent)) {
      this.session.error('hook', this.fileOf(owner), [...titlesOf(owner), `${hookType} all`], thrown);
    } else if (!hookType && test.parent && this.failsToLoad(test, error)) {
      this.session.error('load', this.fileOf(test), [], thrown);
    }
  }

  /** The only code of a suite's own is its body, which may throw before the suite has a `buildSuite`. */
  private failsToLoad(test: Test, error: Failure): boolean {
    return this.standsForFile(test) || (test.constructor.name === 'Suite' && error.failureType === 'testCodeFailure');
  }

  private reportStray(thrown: unknown): void {
    const { session, file } = this;
    // The process may be about to end.
    if (this.loading) session.error('load', file, [], thrown);
    else queueMicrotask(() => this.attributed.has(thrown) || session.error('unhandled', file, [], thrown));
  }
}
