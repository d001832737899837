// Loaded through NODE_OPTIONS. Every way to start Jest ends in `readConfigs` of jest-config, whose result is
// amended here: unlike flags, that reaches each of the `projects` and needs no knowledge of the command line.
import { isMainThread } from 'node:worker_threads';
import type { Job } from '../../../../src/protocol/job.cjs';
import { afterLoad } from '../../core/after-load.cjs';
import { claim, unlessRecordingFails } from '../../core/claim.cjs';
import { isCancelled, surviveLostOutput } from '../../core/interruption.cjs';
import { Recorder } from '../../core/recorder.cjs';
import { Session } from '../../core/session.cjs';
import { standBy } from '../../core/stand-by.cjs';
import { amendArguments, amendGlobalConfig, amendProjects } from './config.cjs';
import type { GlobalConfig, ProjectConfig } from './internals.cjs';
import { type JestRuntime, keepMaps } from './kept-maps.cjs';
import { OWN_MODULES } from './own-modules.cjs';
import type { WarmProcess } from './warm-process.cjs';

interface Configs {
  globalConfig: GlobalConfig;
  configs: ProjectConfig[];
}

interface JestConfig {
  readConfigs(argv: object, projects: string[]): Promise<Configs>;
}

interface JestCore {
  runCLI(argv: object, projects: string[]): Promise<{ globalConfig: GlobalConfig; results: { success: boolean } }>;
}

interface JestWatcher {
  TestWatcher?: { prototype: { isInterrupted(): boolean } };
}

let claimed = false;
let job: Job | undefined;
let warm: { process: WarmProcess; read: Configs } | undefined;

/** Jest asks this before each file, and still lets the running files end and the global teardown run. */
function cancelWithTheJob({ TestWatcher }: JestWatcher): void {
  if (!TestWatcher) return;
  const { isInterrupted } = TestWatcher.prototype;
  TestWatcher.prototype.isInterrupted = function () {
    return isInterrupted.call(this) || (job !== undefined && isCancelled(job));
  };
}

/** A command that is only observed would wait for whatever an interrupted test has left open. */
function exitingIfCancelled(config: GlobalConfig, { job }: Session): GlobalConfig {
  if (job.recording || config.forceExit) return config;
  return Object.defineProperty({ ...config }, 'forceExit', { get: () => isCancelled(job) });
}

function amend(read: Configs, session: Session): Configs {
  job = session.job;
  const configs = amendProjects(read.configs, session);
  const globalConfig = exitingIfCancelled(amendGlobalConfig(read.globalConfig, session), session);
  session.send({ type: 'ready', seed: globalConfig.randomize ? globalConfig.seed : undefined });
  return { ...read, configs, globalConfig };
}

async function stayWarm(read: Configs, boot: Session): Promise<Configs> {
  const { WarmProcess } = require('./warm-process.cjs') as typeof import('./warm-process.cjs');
  const process = new WarmProcess(boot);
  if (!(await process.takeFirstJob())) throw new Error('mtbisect has sent no job to this process.');
  warm = { process, read };
  return amend(read, process.session);
}

function intercept(jestConfig: JestConfig, file: string): void {
  const { readConfigs } = jestConfig;
  jestConfig.readConfigs = async (argv, projects) => {
    if (warm) return amend(warm.read, warm.process.session);
    if (claimed) return readConfigs(argv, projects);
    claimed = true;
    if (!claim(__filename, 'jest', file, process.argv.slice(2))) return readConfigs(argv, projects);
    const session = new Session();
    job = session.job;
    surviveLostOutput(job);
    amendArguments(argv, session.job);
    const read = await readConfigs(argv, projects);
    return session.job.mode === 'warm'
      ? stayWarm(read, session)
      : unlessRecordingFails(() => amend(read, session), read);
  };
}

/** In a warm process one call makes a run for each job. Whoever called gets the last, and tears down as ever. */
function repeatRuns(core: JestCore, file: string): void {
  const runCLI: JestCore['runCLI'] = async (argv, projects) => {
    for (;;) {
      const outcome = await core.runCLI(argv, projects);
      const code = outcome.results.success ? 0 : outcome.globalConfig.testFailureExitCode;
      if (await warm?.process.takeNextJob(code)) continue;
      warm = undefined;
      return outcome;
    }
  };
  // The exports are getters that cannot be redefined.
  const members = { ...Object.getOwnPropertyDescriptors(core), runCLI: { value: runCLI, enumerable: true } };
  Object.assign(require.cache[file] ?? {}, { exports: Object.defineProperties({}, members) });
}

if (isMainThread) {
  afterLoad(/\/jest-config\/build\/index\.js$/, intercept);
  afterLoad(/\/jest-watcher\/build\/index\.js$/, cancelWithTheJob);
  if (!Recorder.current) afterLoad(/\/@jest\/core\/build\/(index|jest)\.js$/, repeatRuns);
  afterLoad<{ default: JestRuntime }>(/\/jest-runtime\/build\/index\.js$/, (loaded) =>
    keepMaps(loaded.default, () => warm !== undefined),
  );
  standBy(OWN_MODULES);
}
