import type { EventBody } from '../../../src/protocol/events.cjs';
import type { Inspection, Job, TestId } from '../../../src/protocol/job.cjs';
import { testKey } from '../../../src/protocol/test-key.cjs';
import { ProblemLog } from '../core/problems.cjs';
import { attempt, reportProblemsTo } from './attempt.cjs';
import type { Realm } from './realm.cjs';
import type { Send, Task } from './tasks/task.cjs';
import { TestRuntime } from './test-runtime.cjs';

/** Each task is loaded only when asked for: `changes` runs in every worker of a whole suite. */
function openTask(inspection: Inspection, runtime: TestRuntime, send: Send): Task {
  if (inspection.task === 'changes') {
    return new (require('./tasks/changes.cjs') as typeof import('./tasks/changes.cjs')).Changes(runtime, send);
  }
  const { openExplanationTask } = require('./tasks/explanation.cjs') as typeof import('./tasks/explanation.cjs');
  return openExplanationTask(inspection, runtime, send);
}

/** Carries out the job's inspection in one lane. No error of its own reaches the tests. */
export class Inspector {
  private readonly runtime: TestRuntime;
  private readonly victim: string | undefined;
  private task: Task | undefined;

  constructor(job: Job, realm: Realm, send: (event: EventBody) => void) {
    const { inspect = { task: 'changes' } } = job;
    reportProblemsTo(new ProblemLog(send));
    this.runtime = new TestRuntime(job, realm);
    this.victim = 'victim' in inspect ? testKey(inspect.victim) : undefined;
    this.task = attempt('starting the inspection', () => openTask(inspect, this.runtime, send));
  }

  entering(_file: string, _titles: string[]): void {}
  closing(): void {}
  collected(): void {}

  loading(): void {
    attempt('inspecting before a file loads', () => this.task?.checkpoint?.());
  }

  /** `code` gives the test's body and hooks, whose closures hold the variables of its file. */
  declared(test: TestId, code: () => unknown[]): void {
    if (this.victim === undefined || testKey(test) !== this.victim) return;
    this.runtime.victimCode = attempt('finding the code of the victim', code) ?? [];
    attempt('inspecting the declared victim', () => this.task?.checkpoint?.());
  }

  start(test: TestId): void {
    const { task } = this;
    attempt('inspecting between tests', () => task?.checkpoint?.());
    if (this.victim === undefined || testKey(test) !== this.victim) {
      attempt('inspecting before a test', () => task?.beforeTest?.(test));
      return;
    }
    this.task = undefined;
    attempt('inspecting before the victim', () => task?.beforeVictim?.());
  }

  end(test: TestId): void {
    attempt('inspecting after a test', () => this.task?.afterTest?.(test));
  }
}
