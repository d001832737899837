// Runs in Vitest's main process. It adjusts the resolved config before any file is collected.

import { createInterface } from 'node:readline';
import { JOB_VARIABLE } from '../../../../src/protocol/job-variable.cjs';
import { Recorder } from '../../core/recorder.cjs';
import { readJob, Session } from '../../core/session.cjs';
import { ask } from '../../servers/requests.cjs';
import { cancelWithTheJob } from './cancelling.cjs';
import { type Config, type FileTask, FOLDER_VARIABLE, SHUFFLE_ADDED_VARIABLE, type Vitest } from './internals.cjs';
import { restoreReporters } from './own-reporters.mjs';
import { ownSettings } from './own-settings.mjs';
import { preventCacheWrites } from './results-cache.cjs';
import { writeRunnerModule } from './runner-module.cjs';
import { restrict } from './sequencer.cjs';
import { reportTypeTests } from './type-tests.cjs';

/** The driver submits a job as it starts a warm process. One that declines does not wait longer than this for it. */
const FIRST_JOB_MS = 1000;
const folder = process.env[FOLDER_VARIABLE] ?? '';
const shufflesFiles = ({ sequence }: Config): boolean => sequence.sequencer.name === 'RandomSequencer';

/** The flag that we added would override a project that shuffles only its files, or only its tests. */
async function honourOwnShuffle(vitest: Vitest): Promise<void> {
  const own = process.env[SHUFFLE_ADDED_VARIABLE] && (await ownSettings(vitest, folder)).sequence?.shuffle;
  if (typeof own !== 'object' || !(own.files || own.tests)) return;
  for (const { config } of [vitest, ...vitest.projects]) {
    config.sequence.shuffle = Boolean(own.tests);
    if (!own.files && shufflesFiles(config))
      config.sequence.sequencer = Object.getPrototypeOf(config.sequence.sequencer);
  }
}

function useOneWorker(config: Config): void {
  Object.assign(config, { maxWorkers: 1, minWorkers: 1, shard: undefined, testNamePattern: undefined });
  // Before Vitest 4 these outrank maxWorkers.
  for (const options of Object.values(config.poolOptions ?? {})) {
    Object.assign(options ?? {}, { maxForks: 1, minForks: 1, maxThreads: 1, minThreads: 1 });
  }
}

/** The driver reads only the events of the jobs that it submits, so the reason goes to the first of those. */
async function declineToStayWarm(message: string): Promise<void> {
  for await (const file of createInterface({ input: process.stdin, signal: AbortSignal.timeout(FIRST_JOB_MS) })) {
    new Session(readJob(file)).send({ type: 'problem', during: 'starting a warm process', message });
    return;
  }
}

export default class Agent {
  private session = new Session();
  private reported = new WeakSet<object>();

  async onInit(vitest: Vitest): Promise<void> {
    try {
      await this.stepIn(vitest);
    } catch (error) {
      if (!Recorder.current) throw error;
      Recorder.current.giveUp(error);
    }
  }

  private async stepIn(vitest: Vitest): Promise<void> {
    const { mode, scratch, keepFileOrder, unsharded, readOnly } = this.session.job;
    if (vitest.projects.every(({ config }) => config.browser?.enabled) && mode !== 'observe') {
      throw new Error("mtbisect cannot control Vitest's browser mode. Use --runner command to bisect whole files.");
    }
    if (mode === 'observe') await restoreReporters(vitest, folder);
    await honourOwnShuffle(vitest);
    const shuffles = vitest.config.sequence.shuffle || shufflesFiles(vitest.config);
    for (const config of new Set([vitest, ...vitest.projects].map(({ config }) => config))) {
      if (!config.browser?.enabled) config.runner = writeRunnerModule(scratch, folder, config.runner);
      config.includeTaskLocation = true;
      // `update` would hide a mismatch. The workers prevent all snapshot writes.
      if (mode !== 'observe' && config.snapshotOptions.updateSnapshot === 'all')
        config.snapshotOptions.updateSnapshot = 'new';
      if (mode !== 'observe') config.bail = 0;
      // The files are those of one shard already.
      if (keepFileOrder || unsharded) config.shard = undefined;
      if (mode === 'plan' || mode === 'warm') useOneWorker(config);
    }
    if (mode !== 'observe' || readOnly) preventCacheWrites(vitest);
    if (mode !== 'observe') vitest.config.sequence.sequencer = restrict(vitest, () => this.session);
    cancelWithTheJob(vitest, () => this.session.job);
    if (mode === 'warm') await this.stayWarm(vitest);
    this.session.send({ type: 'ready', seed: shuffles ? Number(vitest.config.sequence.seed) : undefined });
  }

  /** Vitest 3 and later. */
  onTestRunEnd(modules: { task: FileTask }[], errors?: object[]): void {
    this.onFinished(
      modules.map(({ task }) => task),
      errors,
    );
  }

  /** Vitest 3 and earlier. */
  onFinished(files: FileTask[] = [], errors: object[] = []): void {
    const isNew = (item: object): boolean => !this.reported.has(item) && Boolean(this.reported.add(item));
    reportTypeTests(files.filter(isNew), this.session.job);
    for (const error of errors.filter(isNew)) {
      // One without a file is about a worker that died, which its unfinished test or its open file already shows.
      const { VITEST_TEST_PATH: file } = error as { VITEST_TEST_PATH?: string };
      if (file) this.session.error('unhandled', file, [], error);
    }
  }

  /** Runs each job that arrives. Each gets new workers; only Vite's transforms are kept. */
  private async stayWarm(vitest: Vitest): Promise<never> {
    if ([vitest, ...vitest.projects].some(({ config }) => config.globalSetup?.length)) {
      await declineToStayWarm('The project has a globalSetup, whose state all probes would share.');
    } else {
      const specifications = await vitest.globTestSpecifications();
      ask({ stage: 'booted', root: this.session.job.root });
      for await (const file of createInterface({ input: process.stdin })) {
        process.env[JOB_VARIABLE] = file;
        this.session = new Session(readJob(file));
        this.session.send({ type: 'ready' });
        await vitest.runTestSpecifications(specifications);
        this.session.send({ type: 'exit', code: Number(process.exitCode ?? 0) });
        process.exitCode = undefined;
      }
    }
    await vitest.close();
    process.exit(0);
  }
}
