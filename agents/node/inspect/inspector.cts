import type { Job, TestId } from '../../../src/protocol/job.cjs';
import { ProblemLog } from '../core/problems.cjs';
import { attempt, reportProblemsTo } from './attempt.cjs';
import type { Realm } from './realm.cjs';
import type { Send, Task } from './tasks/task.cjs';
import { TestRuntime } from './test-runtime.cjs';

/** Each task is loaded only when asked for: `changes` runs in every worker of a whole suite. */
function openTask(job: Job, realm: Realm, send: Send): Task {
  const { inspect = { task: 'changes' } } = job;
  const runtime = new TestRuntime(job, realm);
  if (inspect.task === 'changes') {
    return new (require('./tasks/changes.cjs') as typeof import('./tasks/changes.cjs')).Changes(runtime, send);
  }
  return new (require('./tasks/stretch.cjs') as typeof import('./tasks/stretch.cjs')).StretchTask(
    inspect,
    runtime,
    send,
  );
}

/** Carries out the job's inspection in one lane. No error of its own reaches the tests. */
export class Inspector {
  private readonly task: Task | undefined;

  constructor(job: Job, realm: Realm, send: Send) {
    reportProblemsTo(new ProblemLog(send));
    this.task = attempt('starting the inspection', () => openTask(job, realm, send));
  }

  loading(file: string): void {
    attempt('inspecting before a file loads', () => this.task?.loading?.(file));
  }

  declared(test: TestId, contexts: () => unknown[]): void {
    attempt('inspecting a declared test', () => this.task?.declared?.(test, contexts));
  }

  collected(): void {
    attempt('inspecting after a file has loaded', () => this.task?.collected?.());
  }

  entering(file: string, titles: string[]): void {
    attempt('inspecting before a group', () => this.task?.entering?.(file, titles));
  }

  start(test: TestId): void {
    attempt('inspecting before a test', () => this.task?.beforeTest(test));
  }

  end(test: TestId): void {
    attempt('inspecting after a test', () => this.task?.afterTest(test));
  }

  closing(): void {
    attempt('inspecting after a file', () => this.task?.closing?.());
  }
}
