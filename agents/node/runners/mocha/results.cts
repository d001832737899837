import type { TestStatus } from '../../../../src/protocol/events.cjs';
import type { TestInfo } from '../../../../src/protocol/job.cjs';
import type { Entry } from '../../core/catalogue.cjs';
import type { Session } from '../../core/session.cjs';
import { isStray, type Runnable, type Runner, type Test } from './internals.cjs';

interface Running {
  test: Runnable;
  info: TestInfo;
  status: TestStatus;
  thrown?: unknown;
}

/** Turns a runner's events into ours. */
export function reportResults(
  runner: Runner,
  session: Session,
  entryOf: (test: Runnable) => Entry<Test> | undefined,
): void {
  let running: Running | undefined;
  /** A command that is only observed may retry a test. Its attempts are one run of it, with the last one's outcome. */
  let retrying = false;
  let waiting: Promise<void> | undefined;
  const finish = (): void => {
    if (!running || retrying) return;
    session.end(running.info, running.status, running.thrown, isStray(running.thrown));
    running = undefined;
    if (session.stopped) runner.abort();
  };

  runner.on('suite', () => session.stopped && runner.abort());
  runner.on('test', (test: Test) => {
    if (running && retrying) {
      running.test = test;
      retrying = false;
      return;
    }
    finish();
    const entry = entryOf(test);
    if (!entry) return;
    test.fn = session.interruptible(test.fn);
    const start = (): void => {
      waiting = undefined;
      running = { test, info: entry.test, status: 'skipped' };
      session.start(entry.test);
    };
    waiting = session.wait(entry)?.then(start);
    if (!waiting) start();
  });
  runner.on('retry', () => {
    retrying = true;
  });
  runner.on('pass', () => {
    if (running?.status === 'skipped') running.status = 'passed';
  });
  runner.on('fail', (runnable: Runnable, thrown: unknown) => {
    const info = entryOf(runnable)?.test;
    const ofRunningTest = runnable === running?.test || runnable.type === 'hook';
    if (running && ofRunningTest) {
      // A hook that fails between two attempts ends them.
      retrying = false;
      if (running.status !== 'failed') Object.assign(running, { status: 'failed', thrown });
    } else if (info) {
      // It called `done` twice, or threw from a timer, after it had ended.
      session.end(info, 'failed', thrown, isStray(thrown));
    } else {
      reportOutsideTests(runnable, thrown, session);
    }
  });
  runner.on('end', () => {
    finish();
    session.close();
  });

  // hookDown runs the beforeEach hooks, just after `test`.
  const { hookDown } = runner;
  runner.hookDown = (name, done) => {
    const proceed = (): void => hookDown.call(runner, name, done);
    if (waiting) void waiting.then(proceed);
    else proceed();
  };

  // Mocha says `test end` before the afterEach hooks, which can still fail the test. hookUp runs those.
  const { hookUp } = runner;
  runner.hookUp = (name, done) =>
    hookUp.call(runner, name, (...args) => {
      finish();
      done(...args);
    });
}

function reportOutsideTests(runnable: Runnable, thrown: unknown, session: Session): void {
  const file = runnable.file ?? runnable.parent?.file ?? '';
  const hook = runnable.type === 'hook' && /^"(before all|after all)"/.exec(runnable.title)?.[1];
  if (hook) session.error('hook', file, [...(runnable.parent?.titlePath() ?? []), hook], thrown);
  else session.error('unhandled', file, [], thrown);
}
