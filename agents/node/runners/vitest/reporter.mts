// Runs in Vitest's main process. It adjusts the resolved config before any file is collected.

import { Recorder } from '../../core/recorder.cjs';
import { Session } from '../../core/session.cjs';
import { cancelWithTheJob } from './cancelling.cjs';
import {
  type Config,
  configsOf,
  type FileTask,
  FOLDER_VARIABLE,
  SHUFFLE_ADDED_VARIABLE,
  type Vitest,
} from './internals.cjs';
import { restoreReporters } from './own-reporters.mjs';
import { ownSettings } from './own-settings.mjs';
import { usePlanSettings } from './plan-settings.cjs';
import { preventCacheWrites } from './results-cache.cjs';
import { writeRunnerModule } from './runner-module.cjs';
import { restrict } from './sequencer.cjs';
import { reportTypeTests } from './type-tests.cjs';
import { WarmJobs } from './warm-jobs.mjs';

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
    const warm = this.session.job.mode === 'warm' ? await this.stayWarm(vitest) : undefined;
    const { mode, scratch, keepFileOrder, unsharded, readOnly } = this.session.job;
    if (vitest.projects.every(({ config }) => config.browser?.enabled) && mode !== 'observe') {
      throw new Error("mtbisect cannot control Vitest's browser mode. Use --runner command to bisect whole files.");
    }
    if (mode === 'observe') await restoreReporters(vitest, folder);
    await honourOwnShuffle(vitest);
    const shuffles = vitest.config.sequence.shuffle || shufflesFiles(vitest.config);
    for (const config of configsOf(vitest)) {
      if (!config.browser?.enabled) config.runner = writeRunnerModule(scratch, folder, config.runner);
      config.includeTaskLocation = true;
      // `update` would hide a mismatch. The workers prevent all snapshot writes.
      if (mode !== 'observe' && config.snapshotOptions.updateSnapshot === 'all')
        config.snapshotOptions.updateSnapshot = 'new';
      if (mode !== 'observe') config.bail = 0;
      // The files are those of one shard already.
      if (keepFileOrder || unsharded) config.shard = undefined;
      if (mode === 'plan') usePlanSettings(config);
    }
    if (mode !== 'observe' || readOnly) preventCacheWrites(vitest);
    if (mode !== 'observe') vitest.config.sequence.sequencer = restrict(vitest, () => this.session);
    cancelWithTheJob(vitest, () => this.session.job);
    if (mode === 'warm') await warm?.serve();
    this.session.send({ type: 'ready', seed: shuffles ? Number(vitest.config.sequence.seed) : undefined });
  }

  /** If there is a first run, its job is the current one from here on. */
  private async stayWarm(vitest: Vitest): Promise<WarmJobs> {
    const warm = new WarmJobs(vitest, folder, this.session.job, (session) => {
      this.session = session;
    });
    if (this.session.job.firstRun) await warm.takeFirstRun();
    return warm;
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
}
