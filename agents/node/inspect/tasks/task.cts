import type { EventBody } from '../../../../src/protocol/events.cjs';
import type { RuledInspection } from '../../../../src/protocol/job.cjs';
import type { Engine } from '../engines/engine.cjs';
import type { Difference } from '../graph/facet.cjs';
import type { Moment } from '../moment.cjs';
import type { TestRuntime } from '../test-runtime.cjs';

export type Send = (event: EventBody) => void;

export interface Task {
  reach(moment: Moment): void;
}

export type StretchInspection = Exclude<RuledInspection, { task: 'changes' }>;

export interface TaskContext {
  runtime: TestRuntime;
  engine: Engine;
  send: Send;
  /** What the task has undone. */
  undone: Difference[];
}

/** Does what is left at the end of the stretch, and gives the bounds that were hit. */
export type Finish = () => Iterable<string>;
