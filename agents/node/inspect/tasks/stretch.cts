// Runs a task from the moment at which the driver's stretch begins to that at which it ends.
import { ask } from '../../servers/requests.cjs';
import { attempt } from '../attempt.cjs';
import type { Engine } from '../engines/engine.cjs';
import { Survey } from '../engines/survey.cjs';
import { redo } from '../graph/baseline.cjs';
import { isCued, type Moment } from '../moment.cjs';
import type { TestRuntime } from '../test-runtime.cjs';
import { look } from './look.cjs';
import type { Finish, Send, StretchInspection, Task, TaskContext } from './task.cjs';
import { trace } from './trace.cjs';
import { undoSlots } from './undo.cjs';

function engineFor(runtime: TestRuntime, { survey = [], rules }: StretchInspection): Engine {
  if (runtime.process.versions.bun) {
    return new (require('../engines/bun.cjs') as typeof import('../engines/bun.cjs')).BunEngine(runtime, survey);
  }
  const { V8Engine } = require('../engines/v8.cjs') as typeof import('../engines/v8.cjs');
  return new V8Engine(runtime, rules.trace, new Survey(survey));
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

export class Stretch implements Task {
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

  reach(moment: Moment): void {
    const { rules, stretch } = this.inspection;
    const { runtime, engine } = this.context;
    if (moment.at === 'loaded') runtime.contexts = Array.from(moment.contextsOf(stretch.test) ?? runtime.contexts);
    if (isCued(moment, rules.begins)) {
      if (moment.at !== 'load' || !runtime.realm.setsUpWithEachFile || !engine.beforeCodeOf) this.begin();
      else engine.beforeCodeOf(moment.file, () => this.begin());
    }
    if (isCued(moment, rules.ends)) this.end();
    if (isCued(moment, rules.redoes)) redo(this.context.undone.splice(0));
    if (this.hasBegun && !this.finish && this.context.undone.length === 0) engine.close?.();
  }

  private begin(): void {
    if (this.hasBegun) return;
    this.hasBegun = true;
    this.pause('stretch-start');
    this.finish = attempt('reading the state before the culprit', () => begin(this.inspection, this.context));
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
