// Finds the start and the end of a stretch among the moments of a run.
import type { TestId } from '../../../../src/protocol/job.cjs';
import { testKey } from '../../../../src/protocol/test-key.cjs';
import { ask } from '../../servers/requests.cjs';
import { attempt } from '../attempt.cjs';
import type { Engine } from '../engines/engine.cjs';
import { redo } from '../graph/baseline.cjs';
import type { TestRuntime } from '../test-runtime.cjs';
import { look } from './look.cjs';
import type { Finish, Send, StretchInspection, Task, TaskContext } from './task.cjs';
import { trace } from './trace.cjs';
import { undoSlots } from './undo.cjs';

function engineFor(runtime: TestRuntime, { survey = [] }: StretchInspection): Engine {
  if (runtime.process.versions.bun) {
    return new (require('../engines/bun.cjs') as typeof import('../engines/bun.cjs')).BunEngine(runtime, survey);
  }
  return new (require('../engines/v8.cjs') as typeof import('../engines/v8.cjs')).V8Engine(runtime);
}

function begin(inspection: StretchInspection, context: TaskContext): Finish {
  if (inspection.task === 'look') return look(inspection, context);
  if (inspection.task === 'undo') return undoSlots(inspection, context);
  if (inspection.task === 'trace') return trace(inspection, context);
  const end = context.engine.startSurvey();
  return () => {
    context.send({ type: 'survey', items: end() });
    return [];
  };
}

const isAround = (file: string, titles: string[], test: TestId | undefined): boolean =>
  test?.file === file && titles.every((title, at) => title === test.name[at]);

export class StretchTask implements Task {
  private readonly context: TaskContext;
  private hasBegun = false;
  private finish: Finish | undefined;

  constructor(
    private readonly inspection: StretchInspection,
    runtime: TestRuntime,
    send: Send,
  ) {
    this.context = { runtime, engine: engineFor(runtime, inspection), send, undone: [] };
  }

  loading(file: string): void {
    const { kind, test } = this.inspection.stretch;
    const { runtime, engine } = this.context;
    this.endOf('load', 'hook');
    this.endBeforeSetUpOf(file, []);
    if (kind !== 'load' || file !== test.file) return;
    if (runtime.realm.setsUpWithEachFile && engine.beforeCodeOf) engine.beforeCodeOf(file, () => this.begin());
    else this.begin();
  }

  declared(test: TestId, contexts: () => unknown[]): void {
    if (this.isCulprit(test)) this.context.runtime.contexts = Array.from(contexts());
  }

  collected(): void {
    this.endOf('load');
  }

  entering(file: string, titles: string[]): void {
    const { stretch, victim } = this.inspection;
    this.endBeforeSetUpOf(file, titles);
    if (!isAround(file, titles, stretch.test)) this.endOf('hook');
    // The hooks that are around the victim too run without the culprit as well.
    else if (
      stretch.kind === 'hook' &&
      (!isAround(file, titles, victim) || titles.length === stretch.test.name.length - 1)
    )
      this.begin();
  }

  beforeTest(test: TestId): void {
    const { kind, until } = this.inspection.stretch;
    if (until && testKey(test) === testKey(until)) this.end();
    this.endOf('load', 'hook');
    if (kind === 'test' && this.isCulprit(test)) this.begin();
  }

  afterTest(test: TestId): void {
    if (this.isCulprit(test)) this.endOf('test');
    if (testKey(test) === this.context.runtime.lastStep) redo(this.context.undone.splice(0));
  }

  closing(): void {
    this.endOf('load', 'hook');
  }

  private isCulprit(test: TestId): boolean {
    return testKey(test) === testKey(this.inspection.stretch.test);
  }

  private begin(): void {
    if (this.hasBegun) return;
    this.hasBegun = true;
    this.pause('stretch-start');
    this.finish = attempt('reading the state before the culprit', () => begin(this.inspection, this.context));
  }

  private endBeforeSetUpOf(file: string, titles: string[]): void {
    if (isAround(file, titles, this.inspection.stretch.until)) this.end();
  }

  private endOf(...kinds: string[]): void {
    const { kind, until } = this.inspection.stretch;
    if (!until && kinds.includes(kind)) this.end();
  }

  private end(): void {
    const { finish } = this;
    this.finish = undefined;
    if (!finish) return;
    const bounds = [...finish()];
    this.pause('stretch-end');
    this.context.send({ type: 'inspected', bounds });
  }

  private pause(stage: 'stretch-start' | 'stretch-end'): void {
    if (this.inspection.pauses) attempt('waiting for the databases', () => ask({ stage }));
  }
}
