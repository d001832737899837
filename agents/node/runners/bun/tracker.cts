import type { Entry } from '../../core/catalogue.cjs';
import type { Session } from '../../core/session.cjs';
import type { Declaration } from './collector.cjs';
import { bunTest, type Callback, type TaskResult } from './runtime.cjs';
import { type Failure, onlyIf, standIn, watched } from './watch.cjs';

/** Bun does not notify a callback that it gives up on, so one that never ends is given this failure. */
const ABANDONED: Failure = { thrown: 'It timed out, or an uncaught error ended it.' };

const SPARE_MS = 60_000;

interface RunningTest {
  entry: Entry<Declaration>;
  failure?: Failure;
  /** How many of its callbacks have been called and have not ended. */
  unsettled: number;
  skipped?: boolean;
}

/** Works out how each test and hook ends: from Bun 1.5 by asking Bun, and before by watching the callbacks. */
export class Tracker {
  /** The test whose turn it is, per-test hooks included. Concurrent tests have no turn. */
  current: RunningTest | undefined;
  /** It is the turn of a step that is `hooksOnly`, or that comes after the run has been stopped. */
  private skipsCallbacks = false;
  private readonly concurrent = new Set<RunningTest>();
  /** Concurrent tests whose body has not been called. */
  private readonly waiting = new Set<Entry<Declaration>>();
  /** The failures of before-each hooks that ran for concurrent tests, with the titles of their groups. */
  private readonly failedSetups: { titles: string[]; failure: Failure }[] = [];
  /** What ended the test that only waits. */
  private interruption: Failure | undefined;
  private abandonHook: (() => void) | undefined;

  constructor(private readonly session: Session) {
    bunTest.aroundEach?.(async (run, context) => {
      await run();
      if (this.current) takeResult(this.current, context.task.result);
      else if (context.task.result.errors?.length) this.interruption = { thrown: context.task.result.errors[0] };
    });
  }

  beginTurn(entry: Entry<Declaration>): void {
    this.flush();
    this.skipsCallbacks = entry.hooksOnly || this.session.stopped;
    if (!this.skipsCallbacks) this.current = this.start(entry);
  }

  /** Waits in a test of its own: an uncaught error in a hook would make Bun skip the step. */
  declareWait(entry: Entry<Declaration>): void {
    const timeout = (entry.waitBefore ?? 0) + SPARE_MS;
    let waiting: Promise<void> | undefined;
    let isOver = false;
    bunTest.describe(() => {
      bunTest.beforeAll(() => {
        this.flush();
        this.skipsCallbacks = true;
        this.interruption = undefined;
      });
      const wait = async (): Promise<void> => {
        waiting = this.session.wait(entry);
        await waiting;
        isOver = true;
      };
      bunTest.test('mtbisect waits', wait, timeout);
      bunTest.afterAll(() => {
        const failure = this.interruption ?? (isOver ? undefined : ABANDONED);
        if (failure) this.session.error('unhandled', entry.test.file, [], failure.thrown);
        this.flush();
        return waiting;
      }, timeout);
    });
  }

  /** Ends whatever has not ended. Call it only when Bun has moved on. */
  flush(): void {
    this.abandonHook?.();
    for (const running of [this.current, ...this.concurrent]) if (running) this.end(running);
    this.current = undefined;
    this.skipsCallbacks = false;
  }

  /** A hook is not told which concurrent test it runs for, but a test whose hook failed never gets to its body. */
  endFile(): void {
    this.flush();
    for (const { titles, failure } of this.failedSetups.splice(0)) {
      const entry = [...this.waiting].find(({ test }) => titles.every((title, depth) => test.name[depth] === title));
      if (entry && this.waiting.delete(entry)) this.end({ ...this.start(entry), failure });
    }
    this.waiting.clear();
  }

  testHook(hook: Callback, isSetup: boolean, titles: string[]): Callback {
    const noted = watched(hook, 0, () => {
      const isConcurrent = !this.current;
      return (failure) => {
        if (failure && isConcurrent) this.failedSetups.push({ titles, failure });
      };
    });
    return this.inTurn(isSetup ? noted : hook, 0);
  }

  /** For an around-all hook, whose first argument runs the group. */
  aroundGroup(hook: Callback, file: string, titles: string[]): Callback {
    return standIn(hook, async (self, [runGroup, ...rest]) => {
      let position = 'before all';
      const run = (): unknown => {
        position = 'after all';
        return (runGroup as Callback)();
      };
      try {
        return await hook.call(self, run, ...rest);
      } catch (thrown) {
        this.session.error('hook', file, [...titles, position], thrown);
        throw thrown;
      }
    });
  }

  /** For the body or a per-test hook of a test that has a turn. */
  private inTurn(callback: Callback, given: number): Callback {
    const followed = bunTest.aroundEach ? callback : watched(callback, given, () => follow(this.current));
    return onlyIf(() => !this.skipsCallbacks, followed, given);
  }

  body(body: Callback, given: number): Callback {
    return this.inTurn(this.session.interruptible(body, given), given);
  }

  concurrentBody(entry: Entry<Declaration>, body: Callback): Callback {
    this.waiting.add(entry);
    const { length: given } = entry.node.given;
    return watched(this.session.interruptible(body, given), given, () => {
      this.waiting.delete(entry);
      const running = this.start(entry);
      const settle = follow(running);
      this.concurrent.add(running);
      return (failure) => {
        settle(failure);
        if (this.concurrent.has(running)) this.end(running);
      };
    });
  }

  /** For a before-all or after-all hook. */
  groupHook(hook: Callback, file: string, name: string[]): Callback {
    return watched(hook, 0, () => {
      this.flush();
      const abandon = (): void => settle(ABANDONED);
      const settle = (failure?: Failure): void => {
        if (this.abandonHook !== abandon) return;
        this.abandonHook = undefined;
        if (failure) this.session.error('hook', file, name, failure.thrown);
      };
      this.abandonHook = abandon;
      return settle;
    });
  }

  private start(entry: Entry<Declaration>): RunningTest {
    this.session.start(entry.test);
    return { entry, unsettled: 0 };
  }

  private end(running: RunningTest): void {
    this.concurrent.delete(running);
    const { entry, unsettled, skipped } = running;
    const outcome = running.failure ?? (unsettled > 0 ? ABANDONED : undefined);
    const inverted = outcome ? undefined : { thrown: 'It is marked as failing, but it passed.' };
    const failure = entry.node.traits.failing && outcome !== ABANDONED ? inverted : outcome;
    const status = failure ? 'failed' : 'passed';
    this.session.end(entry.test, skipped ? 'skipped' : status, failure?.thrown);
  }
}

function follow(running: RunningTest | undefined): (failure?: Failure) => void {
  if (!running) return () => {};
  // A callback that is still open when the next is called has been given up on, even if it ends later.
  if (running.unsettled > 0) running.failure ??= ABANDONED;
  running.unsettled = 1;
  return (failure) => {
    running.unsettled = 0;
    running.failure ??= failure;
  };
}

function takeResult(running: RunningTest, { state, errors }: TaskResult): void {
  running.skipped = state === 'skip';
  if (state === 'fail') running.failure = errors?.length ? { thrown: errors[0] } : ABANDONED;
  else running.failure = missingAssertions();
}

/** Bun checks `expect.assertions` only after the last hook. */
function missingAssertions(): Failure | undefined {
  const state = bunTest.expect.getState?.();
  if (!state) return undefined;
  const { assertionCalls: made, expectedAssertionsNumber: exactly, isExpectingAssertions: some } = state;
  const wrong = exactly === null ? some && made === 0 : exactly !== made;
  return wrong ? { thrown: `Expected ${exactly ?? 'some'} assertions, but the test made ${made}.` } : undefined;
}
