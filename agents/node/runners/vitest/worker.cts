// Runs in each of Vitest's workers, as a subclass of the project's test runner.

import type { GroupHook, TestInfo } from '../../../../src/protocol/job.cjs';
import { type Entry, HOOK_KINDS, hookFields } from '../../core/catalogue.cjs';
import { readJob, Session } from '../../core/session.cjs';
import { followHooks, lineOfHook } from './hook-sites.cjs';
import {
  type Collector,
  type Config,
  type FileTask,
  groupsOf,
  type HooksOf,
  isolatesFiles,
  statusOf,
  type Task,
  type TestRunner,
  testsOf,
  titlesOf,
} from './internals.cjs';
import { vitestRealm } from './realm.cjs';
import { TimeLimits } from './time-limits.cjs';

/** What the agent needs of the realm in which the tests run. In a kept worker that is not the agent's own. */
interface Tools {
  global: typeof globalThis;
  hooksOf: HooksOf;
  bodyOf(test: Task): unknown;
  currentCollector?(): Collector;
  /** Hears that a file has failed to load, and tells whether that goes unreported. */
  withholdsLoadError?(): boolean;
}

type RunnerClass = new (config: Config) => TestRunner;

/** Opened before any test can change the environment. Files that are not isolated share one, as they share memory. */
const sessions = new WeakMap<object, Session>();

const GROUP_HOOKS = Object.entries(HOOK_KINDS);

/** Even with updates off, Vitest rewrites a snapshot file whose header or layout is not the current one. */
function discardSnapshotWrites({ snapshotOptions }: Config): void {
  const discard = async (): Promise<void> => {};
  Object.assign(snapshotOptions.snapshotEnvironment ?? {}, { saveSnapshotFile: discard, removeSnapshotFile: discard });
}

/** Puts the planned tests first, in order. The rest stay, skipped, so that their snapshots are not obsolete. */
function imposeOrder(task: Task, ranks: Map<Task, number>): number {
  const placed = (task.tasks ?? []).map((child) => ({ child, rank: imposeOrder(child, ranks) }));
  placed.sort((left, right) => (left.rank === right.rank ? 0 : left.rank - right.rank));
  if (task.tasks) task.tasks = placed.map(({ child }) => child);
  const rank = ranks.get(task) ?? placed[0]?.rank ?? Infinity;
  Object.assign(task, { concurrent: false, shuffle: false }, rank === Infinity ? { mode: 'skip' } : {});
  return rank;
}

/** In Vitest 1 a file is not its own `file`. */
const pathOf = (task: Task): string => (task.file ?? (task as FileTask)).filepath;

function suitesOf(task: Task): Task[] {
  return task.tasks ? [task, ...task.tasks.flatMap(suitesOf)] : [];
}

export function instrument(Base: RunnerClass, tools: Tools): RunnerClass {
  const { global, hooksOf, bodyOf, currentCollector, withholdsLoadError } = tools;
  const shared = sessions.get(global) ?? new Session(readJob(), vitestRealm(global, bodyOf));
  sessions.set(global, shared);
  const groupHooksOf = (suite: Task, depth: number): GroupHook[] =>
    GROUP_HOOKS.flatMap(([name, kind]) =>
      (hooksOf(suite)?.[name] ?? []).map((hook) => ({ kind, depth, line: lineOfHook(hook, pathOf(suite)) })),
    );
  let session = shared;
  const entries = new Map<Task, Entry<Task>>();
  const running = new Map<Task, TestInfo>();
  const started = new WeakSet<Task>();
  const limits = shared.liftsTimeLimit()
    ? new TimeLimits(() => shared.liftsTimeLimit([...running.values()][0]))
    : undefined;

  const start = (test: Task): void => {
    const info = entries.get(test)?.test;
    if (!info || started.has(test)) return;
    running.set(test, info);
    started.add(test);
    session.start(info);
  };
  const finish = (test: Task): void => {
    const info = running.get(test);
    if (!info) return;
    running.delete(test);
    session.end(info, statusOf(test), test.result?.errors?.[0]);
  };
  // Vitest calls no hook after a test that skips itself.
  const finishSkipped = (): void => {
    for (const test of running.keys()) if (test.mode === 'skip') finish(test);
  };
  const arrange = (file: FileTask): void => {
    const collected = testsOf(file).map((test) => ({
      node: test,
      project: file.projectName || undefined,
      file: session.relative(file.filepath),
      name: titlesOf(test),
      line: test.location?.line,
      ...hookFields([file, ...groupsOf(test)].flatMap(groupHooksOf)),
      skipped: test.mode === 'skip' || test.mode === 'todo',
    }));
    const chosen = session.declare(collected);
    const { mode } = session.job;
    entries.clear();
    for (const entry of chosen) entries.set(entry.node, entry);
    if (mode !== 'observe') for (const { node } of chosen) node.retry = 0;
    if (session.passesOver(file.filepath)) imposeOrder(file, new Map());
    if (mode !== 'plan') return;
    imposeOrder(file, new Map(chosen.map(({ node }, rank) => [node, rank])));
    for (const suite of limits ? suitesOf(file) : [])
      for (const [name, hooks = []] of Object.entries(hooksOf(suite) ?? {}))
        limits?.followHooks(hooks, name.startsWith('around'));
  };

  return class extends Base {
    constructor(config: Config) {
      super(config);
      if (shared.job.recording) return;
      // From Vitest 5.1 a script carries its source map only if a debugger is expected.
      if (shared.job.mode === 'plan' && config.inspector) config.inspector.openInMainProcess = true;
      const run = this.runTask?.bind(this) ?? ((test: Task) => (bodyOf(test) as () => unknown)());
      this.runTask = (test) => {
        const body = session.interruptible(() => run(test));
        return (limits?.withoutVerdict(body) ?? body)();
      };
    }

    override onCollectStart(file: FileTask): unknown {
      if (isolatesFiles(this.config)) session = new Session(shared.job, shared.realm);
      limits?.prepare(this.config, global);
      session.loading(file.filepath, true);
      return super.onCollectStart?.(file);
    }

    override importFile(file: string, source: unknown): unknown {
      if (source === 'collect') followHooks(currentCollector?.(), global.Error);
      return super.importFile?.(file, source);
    }

    override onCollected(files: FileTask[]): unknown {
      // Vitest 2 asks the config, not only the suite, whether to shuffle.
      if (shared.job.mode === 'plan') this.config.sequence.shuffle = false;
      if (shared.job.mode !== 'observe' || shared.job.readOnly) discardSnapshotWrites(this.config);
      for (const file of files) {
        if (file.result?.state !== 'fail') arrange(file);
        else if (!withholdsLoadError?.()) session.error('load', file.filepath, [], file.result.errors?.[0]);
      }
      return super.onCollected?.(files);
    }

    override onBeforeRunSuite(suite: Task): unknown {
      if (session.stopped) suite.mode = 'skip';
      // Vitest calls no other hook for what it refused while collecting, such as an `only` under CI.
      if (suite.file && suite !== suite.file && suite.result?.state === 'fail')
        session.error('hook', pathOf(suite), [...titlesOf(suite), 'before all'], suite.result.errors?.[0]);
      if (shared.job.mode === 'plan' && suite.mode !== 'skip' && suite.mode !== 'todo') {
        finishSkipped();
        session.entering(pathOf(suite), titlesOf(suite));
      }
      return super.onBeforeRunSuite?.(suite);
    }

    override async onBeforeRunTask(test: Task): Promise<void> {
      finishSkipped();
      // By now the before-all hooks have run, and the per-test hooks have not.
      const entry = entries.get(test);
      if (entry?.waitBefore) await session.wait(entry);
      if (entry?.hooksOnly || session.stopped) test.mode = 'skip';
      await super.onBeforeRunTask?.(test);
      if (test.mode === 'skip' || test.mode === 'todo') return;
      const refused = test.result?.state === 'fail';
      // An `aroundEach` hook runs before the first try, and may fail the test without one.
      if (refused || [test.file, ...groupsOf(test)].some((suite) => hooksOf(suite)?.aroundEach?.length)) start(test);
      if (refused) finish(test);
    }

    override async onBeforeTryTask(test: Task, options: unknown): Promise<void> {
      // This is where `restoreMocks` and similar options act, so the state that the test starts from is what follows.
      await super.onBeforeTryTask?.(test, options);
      start(test);
    }

    override onTaskFinished(test: Task): unknown {
      for (const hooks of [test.onFinished, test.onFailed]) if (hooks) limits?.followHooks(hooks);
      return super.onTaskFinished?.(test);
    }

    override onAfterRunTask(test: Task): unknown {
      finish(test);
      return super.onAfterRunTask?.(test);
    }

    override onAfterRunSuite(suite: Task): unknown {
      finishSkipped();
      const tests = testsOf(suite);
      const thrown = suite.result?.errors?.[0];
      // A suite's own errors are those of its hooks, or else Vitest's complaint that it is empty.
      if (thrown && tests.length > 0) {
        const hook = tests.some((test) => started.has(test)) ? 'after all' : 'before all';
        session.error('hook', pathOf(suite), [...titlesOf(suite), hook], thrown);
      }
      return super.onAfterRunSuite?.(suite);
    }

    override onAfterRunFiles(files: FileTask[]): unknown {
      session.close();
      return super.onAfterRunFiles?.(files);
    }
  };
}
