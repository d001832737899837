import type { TestStatus } from '../../../../src/protocol/events.cjs';
import type { TestInfo } from '../../../../src/protocol/job.cjs';
import type { Session } from '../../core/session.cjs';
import type { Runnable, Runner, Test } from './internals.cjs';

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
  infoOf: (test: Runnable) => TestInfo | undefined,
): void {
  let running: Running | undefined;
  /** A command that is only observed may retry a test. Its attempts are one run of it, with the last one's outcome. */
  let retrying = false;
  const finish = (): void => {
    if (!running || retrying) return;
    session.end(running.info, running.status, running.thrown);
    running = undefined;
    if (session.stopped) runner.abort();
  };

  runner.on('test', (test: Test) => {
    if (running && retrying) {
      running.test = test;
      retrying = false;
      return;
    }
    finish();
    const info = infoOf(test);
    if (!info) return;
    running = { test, info, status: 'skipped' };
    session.start(info);
  });
  runner.on('retry', () => {
    retrying = true;
  });
  runner.on('pass', () => {
    if (running?.status === 'skipped') running.status = 'passed';
  });
  runner.on('fail', (runnable: Runnable, thrown: unknown) => {
    const info = infoOf(runnable);
    const ofRunningTest = runnable === running?.test || runnable.type === 'hook';
    if (running && ofRunningTest) {
      // A hook that fails between two attempts ends them.
      retrying = false;
      if (running.status !== 'failed') Object.assign(running, { status: 'failed', thrown });
    } else if (info) {
      // It called `done` twice, or threw from a timer, after it had ended.
      session.end(info, 'failed', thrown);
    } else {
      reportOutsideTests(runnable, thrown, session);
    }
  });
  runner.on('end', () => {
    finish();
    session.close();
  });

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
