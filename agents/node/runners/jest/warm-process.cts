// Mode `warm`: Jest reads its config once, and then makes a whole run for each job, with the global set-up and
// teardown. So nothing is up between two jobs, and a process that may not go on simply ends as a cold one does.
import { createReadStream } from 'node:fs';
import inspector from 'node:inspector';
import { devNull } from 'node:os';
import path from 'node:path';
import { createInterface } from 'node:readline';
import timers from 'node:timers';
import v8 from 'node:v8';
import { JOB_VARIABLE } from '../../../../src/protocol/job-variable.cjs';
import { Session } from '../../core/session.cjs';
import { forgetPrivateModules } from '../../inspect/private-context.cjs';
import { ask } from '../../servers/requests.cjs';
import { fileStarts } from './file-starts.cjs';
import { Leftovers } from './leftovers.cjs';

/** Each job leaves some megabytes behind, and a look walks the whole heap. */
const MOST_JOBS = 40;
const MOST_HEAP_SHARE = 0.4;
/** The driver submits a job as it starts the process, so a wrapper that has brought none by now keeps stdin to itself. */
const FIRST_JOB_MS = 2000;

const variables = (): string => JSON.stringify(Object.entries(process.env).sort());

/** The lines of stdin. The tests get an empty one, as in a cold process. */
function takeInput(): AsyncIterator<string, undefined> {
  const lines = createInterface({ input: process.stdin })[Symbol.asyncIterator]();
  let empty: NodeJS.ReadableStream | undefined;
  Object.defineProperty(process, 'stdin', { get: () => (empty ??= createReadStream(devNull)) });
  return lines;
}

export class WarmProcess {
  private readonly lines = takeInput();
  private readonly leftovers = new Leftovers();
  private readonly ofBoot = new Set(Object.keys(require.cache));
  private readonly debuggers = new Set<inspector.Session>();
  private jobs = 0;
  private variablesOfTests: string | undefined;

  /** `session` is that of the boot, and then that of each job. */
  constructor(public session: Session) {
    fileStarts.subscribe(() => {
      this.variablesOfTests ??= variables();
    });
    const { debuggers } = this;
    const { connect } = inspector.Session.prototype;
    inspector.Session.prototype.connect = function () {
      debuggers.add(this);
      connect.call(this);
    };
  }

  /** Resolves to whether there is one. */
  async takeFirstJob(): Promise<boolean> {
    ask({ stage: 'booted', root: this.session.job.root });
    const late = new Promise<boolean>((resolve) => timers.setTimeout(resolve, FIRST_JOB_MS, false).unref());
    return Promise.race([this.takeJob(), late]);
  }

  /** Ends a job with this status. Resolves to whether another has been taken: if not, the process is to end. */
  async takeNextJob(code: number): Promise<boolean> {
    // A set-up that is loaded already may not redirect the next tests again, so its variables are never taken back.
    const keepsVariables = (this.variablesOfTests ?? variables()) === variables();
    const { used_heap_size: used, heap_size_limit: limit } = v8.getHeapStatistics();
    const isWorn = this.jobs >= MOST_JOBS || used > limit * MOST_HEAP_SHARE;
    if (isWorn || !keepsVariables || !(await this.leftovers.clear())) return false;
    this.session.send({ type: 'exit', code });
    this.forgetJob();
    return this.takeJob();
  }

  private async takeJob(): Promise<boolean> {
    const { value: file } = await this.lines.next();
    if (file === undefined) return false;
    this.jobs += 1;
    process.env[JOB_VARIABLE] = file;
    this.session = new Session();
    this.leftovers.mark();
    return true;
  }

  private forgetJob(): void {
    process.exitCode = undefined;
    this.variablesOfTests = undefined;
    for (const session of this.debuggers) session.disconnect();
    this.debuggers.clear();
    forgetPrivateModules();
    // The project's global hooks and environments start afresh, and so does our test runner, which holds its job.
    for (const file of Object.keys(require.cache)) {
      const isKept = file.includes(`${path.sep}node_modules${path.sep}`) || file.endsWith('.node');
      if (!this.ofBoot.has(file) && (!isKept || path.dirname(file) === __dirname)) delete require.cache[file];
    }
  }
}
