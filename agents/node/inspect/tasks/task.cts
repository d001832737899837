import type { EventBody } from '../../../../src/protocol/events.cjs';
import type { TestId } from '../../../../src/protocol/job.cjs';

export type Send = (event: EventBody) => void;

export interface Task {
  /** Before a file loads and before a test starts: no code of the project is running. */
  checkpoint?(): void;
  beforeTest?(test: TestId): void;
  afterTest?(test: TestId): void;
  /** The last call that a task gets. */
  beforeVictim?(): void;
}
