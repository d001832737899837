import type { EventBody } from '../../../../src/protocol/events.cjs';
import type { Inspection, TestId } from '../../../../src/protocol/job.cjs';
import type { Engine } from '../engines/engine.cjs';
import type { Difference } from '../graph/facet.cjs';
import type { TestRuntime } from '../test-runtime.cjs';

export type Send = (event: EventBody) => void;

/** What a runner tells the inspection as the run goes. No code of the project is running at these moments. */
export interface Task {
  loading?(file: string): void;
  /** `contexts` gives what the test and its hooks get as `this`. */
  declared?(test: TestId, contexts: () => unknown[]): void;
  /** The files that were loading have loaded. */
  collected?(): void;
  entering?(file: string, titles: string[]): void;
  beforeTest(test: TestId): void;
  afterTest(test: TestId): void;
  /** The lane is done with its file. */
  closing?(): void;
}

export type StretchInspection = Exclude<Inspection, { task: 'changes' }>;

export interface TaskContext {
  runtime: TestRuntime;
  engine: Engine;
  send: Send;
  /** What the task has undone. */
  undone: Difference[];
}

/** Does what is left at the end of the stretch, and gives the bounds that were hit. */
export type Finish = () => Iterable<string>;
