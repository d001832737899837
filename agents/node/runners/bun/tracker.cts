import type { Entry } from '../../core/catalogue.cjs';
import type { Session } from '../../core/session.cjs';
import type { Declaration } from './collector.cjs';
import { bunTest, type Callback, type TaskResult } from './runtime.cjs';
import { type Failure, standIn, watched } from './watch.cjs';

/** Bun does not notify a callback that it gives up on, so one that never ends is given this failure. */
const ABANDONED: Failure = { thrown: 'It timed out, or an uncaught error ended it.' };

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
  private abandonHook: (() => void) | undefined;

  constructor(private readonly session: Session) {
    bunTest.aroundEach?.(async (run, context) => {
      await run();
      if (this.current) takeResult(this.current, context.task.result);
    });
  }

  beginTurn(entry: Entry<Declaration>): void {
    this.flush();
    this.skipsCallbacks = entry.hooksOnly || this.session.stopped;
    if (!this.skipsCallbacks) this.current = this.start(entry);
  }

  /** Ends whatever has not ended. Call it only when Bun has moved on. */
  flush(): void {
    this.abandonHook?.();
    for (const running of [this.current, ...this.concurrent]) if (running) this.end(running);
    this.current = undefined;
    this.skipsCallbacks = false;
  }

  /** For the body or a per-test hook of a test that has a turn. */
  inTurn(callback: Callback, given: number): Callback {
    const followed = bunTest.aroundEach ? callback : watched(callback, given, () => follow(this.current));
    return standIn(callback, (self, args) => {
      const done = args[given];
      if (!this.skipsCallbacks) return followed.apply(self, args);
      return typeof done === 'function' ? done() : undefined;
    });
  }

  concurrentBody(entry: Entry<Declaration>, body: Callback): Callback {
    return watched(body, entry.node.given.length, () => {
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
