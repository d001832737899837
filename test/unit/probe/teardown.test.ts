import { describe, expect, it } from 'vitest';
import { Activity, type RunInFlight, stopRequestOf, Teardowns } from '../../../src/probe/teardown.js';
import type { Job } from '../../../src/protocol/job.cjs';
import { BY_SIGINT } from '../../../src/system/stop-request.js';
import { temporaryFolder } from '../../support/project.js';

const test = { file: 'a.js', name: ['hangs'] };
const PATIENCE = { finish: 0, answer: 20, silence: 200, sigint: 7 };
const WORKER = { lane: '42.0.x', at: 0 };

function jobOf(more: Partial<Job> = {}): Job {
  const scratch = temporaryFolder();
  return { mode: 'plan', files: [], steps: [], root: scratch, scratch, events: `${scratch}/events`, ...more };
}

/** A run with one test in flight. `onPoll` plays the runner, once it has been asked to stop. */
function runOf(onPoll: (run: RunInFlight) => void, request = stopRequestOf(jobOf())) {
  const calls: string[] = [];
  const activity = new Activity();
  activity.take({ type: 'ready', ...WORKER });
  activity.take({ type: 'start', test, ...WORKER });
  const run: RunInFlight = {
    request,
    activity,
    drain: () => calls.includes('ask') && onPoll(run),
    child: {
      hasExited: false,
      outputBytes: 0,
      closeInput: () => {},
      ask: () => void calls.push('ask'),
      killDescendant: (pid) => calls.push(`kill ${pid}`) > 0,
      interrupt: async (milliseconds) => calls.push(`SIGINT ${milliseconds}`) < 0,
    },
  };
  return { run, calls };
}

const answer = ({ activity }: RunInFlight) =>
  activity.unanswering.length > 0 && activity.take({ type: 'interrupted', ...WORKER });

describe('a teardown', () => {
  it('goes on for as long as it shows progress', async () => {
    const { run, calls } = runOf((run) => {
      answer(run);
      run.child.outputBytes += 1;
      run.child.hasExited = run.child.outputBytes > 50;
    });
    await new Teardowns({ ...PATIENCE, silence: 0 }).afterAbort(run);
    expect([calls, run.child.hasExited]).toEqual([['ask'], true]);
  });

  it('gets SIGINT once it has gone silent', async () => {
    const { run, calls } = runOf(answer);
    await new Teardowns(PATIENCE).afterAbort(run);
    expect(calls).toEqual(['ask', 'SIGINT 7']);
  });

  it('does without a process that does not answer', async () => {
    const { run, calls } = runOf(({ child }) => {
      child.hasExited = calls.includes('kill 42');
    });
    await new Teardowns(PATIENCE).afterHang(run);
    expect(calls).toEqual(['ask', 'kill 42']);
  });

  it('is not waited for in vain twice after the same hang', async () => {
    const teardowns = new Teardowns({ ...PATIENCE, silence: 10_000 });
    const [first, second] = [runOf(answer, BY_SIGINT), runOf(answer, BY_SIGINT)];
    for (const { run } of [first, second]) await teardowns.afterHang(run);
    expect([first.calls, second.calls]).toEqual([['SIGINT 10000'], ['SIGINT 500']]);
  });

  it('never comes before the last test of a job that undoes state', async () => {
    const job = jobOf({ inspect: { task: 'undo', ids: [], stretch: { kind: 'test', test } } });
    const { run, calls } = runOf(answer, stopRequestOf(job));
    await new Teardowns(PATIENCE).afterAbort(run);
    expect([run.request.markers, calls]).toEqual([[`${job.events}.interrupt`], ['ask']]);
  });
});
