import type { EventBody } from '../../../src/protocol/events.cjs';
import type { Job } from '../../../src/protocol/job.cjs';
import type { Realm } from '../inspect/realm.cjs';

/** What the watcher needs of a session. */
export interface Lane {
  job: Job;
  realm: Realm;
  send(event: EventBody): void;
}

export type Moment =
  | { type: 'open' | 'collected' | 'start' | 'end' | 'close' }
  /** `file` is relative to the root. */
  | { type: 'load'; file: string };

/** Where the run of one process or thread stands. */
export class Progress {
  /** The lane of the open test file, or else that of the process. */
  lane: Lane;
  hasOpenFile = false;
  hasStartedTests = false;
  readonly testFiles = new Set<string>();
  private home: Lane;

  constructor(lane: Lane) {
    this.home = lane;
    this.lane = lane;
  }

  take(lane: Lane, moment: Moment): void {
    // A warm process has taken a job.
    if (moment.type === 'open' && lane.job.events !== this.home.job.events) {
      this.home = lane;
      this.hasStartedTests = false;
      this.testFiles.clear();
    }
    if (moment.type === 'start') this.hasStartedTests = true;
    if (moment.type === 'close') this.hasOpenFile = false;
    if (moment.type === 'load') {
      this.testFiles.add(moment.file);
      this.hasOpenFile = true;
      this.lane = lane;
    }
    if (!this.hasOpenFile) this.lane = this.home;
  }
}
