import type { Job, RuledInspection } from '../../../src/protocol/job.cjs';
import { ProblemLog } from '../core/problems.cjs';
import { attempt, reportProblemsTo } from './attempt.cjs';
import type { Moment } from './moment.cjs';
import type { Realm } from './realm.cjs';
import type { Send, Task } from './tasks/task.cjs';
import { TestRuntime } from './test-runtime.cjs';

/** Each task is loaded only when asked for: `changes` runs in every worker of a whole suite. */
function openTask(inspection: RuledInspection, runtime: TestRuntime, send: Send): Task {
  if (inspection.task === 'changes') {
    const { Changes } = require('./tasks/changes.cjs') as typeof import('./tasks/changes.cjs');
    return new Changes(inspection.rules, runtime, send);
  }
  const { Stretch } = require('./tasks/stretch.cjs') as typeof import('./tasks/stretch.cjs');
  return new Stretch(inspection, runtime, send);
}

/** Carries out the job's inspection in one lane. No error of its own reaches the tests. */
export class Inspector {
  private readonly task: Task | undefined;

  constructor(job: Job, realm: Realm, send: Send) {
    reportProblemsTo(new ProblemLog(send));
    this.task = attempt(
      'starting the inspection',
      () => job.inspect && openTask(job.inspect, new TestRuntime(job, realm), send),
    );
  }

  reach(moment: Moment): void {
    attempt(`inspecting (${moment.at})`, () => this.task?.reach(moment));
  }
}
