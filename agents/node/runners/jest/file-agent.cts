import type { GroupHook } from '../../../../src/protocol/job.cjs';
import { lineInStack } from '../../core/call-site.cjs';
import { type Entry, hookFields } from '../../core/catalogue.cjs';
import type { Session } from '../../core/session.cjs';
import { LIFTED_LIMIT_MS } from '../../core/time-limit.cjs';
import { leavesOf, planOrder } from '../../core/tree.cjs';
import {
  type Block,
  blocksAround,
  type Child,
  type CircusEvent,
  childrenOf,
  type Globals,
  type Hook,
  isAllHook,
  isSkipped,
  preventRetries,
  preventSnapshotWrites,
  type State,
  type Test,
  type TestEnvironment,
  thrownOf,
  titlesOf,
} from './internals.cjs';

/** Follows and steers one test file through the events of jest-circus. */
export class FileAgent {
  loaded = false;
  private globals: Globals | undefined;
  private entries = new Map<Child, Entry<Child>>();
  /** Each running test with its first failure as thrown: circus later rewrites those of node:assert, with a stack. */
  private readonly running = new Map<Test, unknown>();
  private readonly started = new Set<Test>();
  private readonly hookFailures = new Set<unknown>();
  private readonly strays = new Set<unknown>();
  private readonly hiddenHooks = new Map<Block, Hook[]>();
  private readonly ownLimits = new Map<Hook, number | undefined>();

  constructor(
    private readonly session: Session,
    private readonly environment: TestEnvironment,
    private readonly file: string,
    private readonly project: string | undefined,
  ) {}

  get runningTest(): unknown {
    const [test] = this.running.keys();
    return test?.fn;
  }

  handle(
    { name, test, hook, describeBlock, error, runtimeGlobals }: CircusEvent,
    state: State,
  ): Promise<void> | undefined {
    if (name === 'error') this.strays.add(error);
    if (name === 'setup' && runtimeGlobals) this.setUp(runtimeGlobals);
    if (name === 'run_start') this.collect(state);
    if (name === 'run_finish') this.reportUnhandled(state);
    if (name === 'run_describe_start' && describeBlock) this.enter(describeBlock);
    if (name === 'hook_start' && hook && this.session.liftsTimeLimit()) this.setLimit(hook);
    if (name === 'hook_failure' && hook && isAllHook(hook)) this.reportHook(hook, error);
    if (!test) return undefined;
    if (name === 'test_start') return this.startAfterWait(test, state);
    if (name.endsWith('_failure') && this.running.has(test)) this.running.set(test, this.running.get(test) ?? error);
    if (name === 'test_done') this.end(test, state);
    return undefined;
  }

  private setUp(globals: Globals): void {
    this.globals = globals;
    // Before version 30 a concurrent test starts ahead of its turn, and in 27 as soon as it is declared.
    if (this.session.job.mode === 'plan') globals.test.concurrent = globals.test;
  }

  private collect(state: State): void {
    const { session, file, project } = this;
    const { mode, readOnly } = session.job;
    this.loaded = true;
    const tests = leavesOf<Child>([state.rootDescribeBlock], childrenOf).map(({ node }) => node as Test);
    const entries = session.declare<Child>(
      tests.map((test) => ({
        node: test,
        project,
        file: session.relative(file),
        name: titlesOf(test),
        line: lineInStack(test.asyncError.stack, file),
        ...hookFields(blocksAround(test).flatMap((block, depth) => groupHooksOf(block, depth, file))),
        skipped: isSkipped(test, state) || undefined,
      })),
    );
    this.entries = new Map(entries.map((entry) => [entry.node, entry]));
    if (mode !== 'observe') preventRetries(this.environment, state);
    if (this.globals && (mode !== 'observe' || readOnly)) preventSnapshotWrites(this.globals);
    if (mode !== 'plan') return;
    state.hasFocusedTests = false;
    for (const { node, test } of entries) if (session.liftsTimeLimit(test)) (node as Test).timeout = LIFTED_LIMIT_MS;
    for (const test of tests) if (!this.entries.has(test)) test.mode = 'skip';
    imposeOrder(state.rootDescribeBlock, planOrder(entries, childrenOf));
  }

  /** Circus also goes through the blocks whose tests are all skipped. */
  private enter(block: Block): void {
    if (this.session.job.mode !== 'plan') return;
    const isPlanned = leavesOf<Child>([block], childrenOf).some(({ node }) => this.entries.has(node));
    if (isPlanned) this.session.entering(this.file, titlesOf(block));
  }

  /** Before each run, because a per-test hook serves many tests. */
  private setLimit(hook: Hook): void {
    if (!this.ownLimits.has(hook)) this.ownLimits.set(hook, hook.timeout);
    const [running] = this.running.keys();
    const lifted = this.session.liftsTimeLimit(running && this.entries.get(running)?.test);
    hook.timeout = lifted ? LIFTED_LIMIT_MS : this.ownLimits.get(hook);
  }

  private startAfterWait(test: Test, state: State): Promise<void> | undefined {
    const entry = this.entries.get(test);
    const waiting = entry && this.session.wait(entry);
    if (!waiting) this.start(test, state);
    return waiting?.then(() => this.start(test, state));
  }

  private start(test: Test, state: State): void {
    const entry = this.entries.get(test);
    // A test that has errors already is blocked by a before-all hook, which has been reported.
    if (!entry || isSkipped(test, state) || test.errors.length > 0) return;
    if (entry.hooksOnly) {
      this.keepOnlyGroupHooks(test);
    } else if (!this.started.has(test)) {
      // A command that is only observed may retry a test. The first attempt stands for all.
      this.started.add(test);
      this.running.set(test, undefined);
      test.fn = this.session.interruptible(test.fn);
      this.session.start(entry.test);
    }
  }

  /** Circus looks up a test's per-test hooks after `test_start`. */
  private keepOnlyGroupHooks(test: Test): void {
    Object.assign(test, { fn: () => {}, failing: false });
    for (const block of blocksAround(test)) {
      this.hiddenHooks.set(block, block.hooks);
      block.hooks = block.hooks.filter(isAllHook);
    }
  }

  private end(test: Test, state: State): void {
    for (const [block, hooks] of this.hiddenHooks) block.hooks = hooks;
    this.hiddenHooks.clear();
    const entry = this.entries.get(test);
    const thrown = this.running.get(test) ?? thrownOf(test.errors[0]);
    if (!entry || !this.running.delete(test)) return;
    this.session.end(entry.test, test.errors.length > 0 ? 'failed' : 'passed', thrown, this.strays.has(thrown));
    // No name matches this pattern, and circus leaves out the hooks of blocks that it has yet to enter.
    if (this.session.stopped) state.testNamePattern = /(?!)/;
  }

  private reportHook({ type, parent }: Hook, thrown: unknown): void {
    this.hookFailures.add(thrown);
    const name = [...titlesOf(parent), type === 'beforeAll' ? 'before all' : 'after all'];
    this.session.error('hook', this.file, name, thrown);
  }

  private reportUnhandled({ unhandledErrors }: State): void {
    for (const thrown of unhandledErrors.map(thrownOf)) {
      if (!this.hookFailures.has(thrown)) this.session.error('unhandled', this.file, [], thrown);
    }
  }
}

function groupHooksOf({ hooks }: Block, depth: number, file: string): GroupHook[] {
  return hooks.filter(isAllHook).map(({ type, asyncError }) => ({
    kind: type === 'beforeAll' ? 'before-all' : 'after-all',
    depth,
    line: lineInStack(asyncError.stack, file),
  }));
}

/** The other children stay, skipped: Jest fails a file that has no tests. */
function imposeOrder(block: Block, planned: (siblings: Child[]) => Child[]): void {
  block.children = [...new Set([...planned(block.children), ...block.children])];
  for (const child of block.children) if (child.type === 'describeBlock') imposeOrder(child, planned);
}
