// Mode `warm`, in Vitest's main process. It keeps Vite's transforms from job to job, and where it can a worker too.
import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { createInterface } from 'node:readline';
import type { Job } from '../../../../src/protocol/job.cjs';
import { JOB_VARIABLE } from '../../../../src/protocol/job-variable.cjs';
import { isCancelled } from '../../core/interruption.cjs';
import { readJob, Session } from '../../core/session.cjs';
import { ask } from '../../servers/requests.cjs';
import { GlobalSetup } from './global-setup.cjs';
import { configsOf, forgetTransform, type Specification, type Vitest } from './internals.cjs';
import { KeptPool } from './kept-pool.mjs';
import { usePlanSettings } from './plan-settings.cjs';
import { planned } from './sequencer.cjs';

export class WarmJobs {
  private readonly arriving = createInterface({ input: process.stdin })[Symbol.asyncIterator]();
  private readonly setup: GlobalSetup;
  private readonly kept: KeptPool;
  /** A worker's environment is fixed as it starts, so each job in turn is put into this one file. */
  private readonly jobFile: string;
  private hasRun = false;
  private patched: string[] = [];

  constructor(
    private readonly vitest: Vitest,
    folder: string,
    boot: Job,
    private readonly onJob: (session: Session) => void,
  ) {
    this.jobFile = path.join(boot.scratch, `vitest-job-${process.pid}.json`);
    process.env[JOB_VARIABLE] = this.jobFile;
    this.setup = new GlobalSetup(vitest);
    this.kept = new KeptPool(vitest, folder, this.jobFile);
    ask({ stage: 'booted', root: boot.root });
  }

  /** The first run is left to Vitest itself. The other jobs are served when it would close. */
  async takeFirstRun(): Promise<void> {
    const first = await this.next();
    if (!first) return;
    const { close } = this.vitest;
    this.vitest.close = async () => {
      this.vitest.close = close;
      await this.finish(first);
      await this.serve();
    };
  }

  private async next(): Promise<Session | undefined> {
    const { done, value: file } = await this.arriving.next();
    if (done) return undefined;
    const session = new Session(readJob(file));
    writeFileSync(this.jobFile, JSON.stringify(session.job));
    this.onJob(session);
    return session;
  }

  async serve(): Promise<never> {
    for (const config of configsOf(this.vitest)) usePlanSettings(config);
    let all: Specification[] | undefined;
    for (let session = await this.next(); session; session = await this.next()) {
      session.send({ type: 'ready' });
      all ??= await this.vitest.globTestSpecifications();
      if (!(await this.run(session, all))) break;
      await this.finish(session);
    }
    await this.kept.close();
    await this.vitest.close();
    process.exit();
  }

  /** Tells whether the job could be run. */
  private async run(session: Session, all: Specification[]): Promise<boolean> {
    const { job } = session;
    const patched = Object.keys(job.patched ?? {});
    for (const file of [...this.patched, ...patched]) forgetTransform(this.vitest, path.resolve(job.root, file));
    this.patched = patched;
    const specifications = job.mode === 'plan' ? planned(all, session) : all;
    let variables: Record<string, string>;
    try {
      variables = await this.setup.run(specifications);
    } catch (error) {
      // It may not bear being run twice in a process. A new one will tell.
      session.send({ type: 'problem', during: 'running the global set-up', message: 'It failed in a warm process.' });
      console.error(error);
      return false;
    }
    // The driver takes the first job of a process for a clean one.
    const mayKeep = this.hasRun && !job.clean && job.mode === 'plan';
    const left = mayKeep ? await this.kept.run(specifications, job, variables) : specifications;
    if (left.length === 0 || isCancelled(job)) return true;
    writeFileSync(this.jobFile, JSON.stringify(job));
    await this.vitest.runTestSpecifications(left);
    return true;
  }

  /** Between jobs nothing of the project's may be running, as other processes then run its tests. */
  private async finish(session: Session): Promise<void> {
    await this.setup.tearDown();
    // Before Vitest 4 the workers of a pool live on, with all that leaked into them.
    await this.vitest.pool?.close?.();
    this.vitest.pool = undefined;
    this.hasRun = true;
    session.send({ type: 'exit', code: Number(process.exitCode ?? 0) });
    process.exitCode = undefined;
  }
}
