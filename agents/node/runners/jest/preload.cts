// Loaded through NODE_OPTIONS. Every way to start Jest ends in `readConfigs` of jest-config, whose result is
// amended here: unlike flags, that reaches each of the `projects` and needs no knowledge of the command line.
import { isMainThread } from 'node:worker_threads';
import type { Job } from '../../../../src/protocol/job.cjs';
import { afterLoad } from '../../core/after-load.cjs';
import { claim, unlessRecordingFails } from '../../core/claim.cjs';
import { isCancelled, surviveLostOutput } from '../../core/interruption.cjs';
import { Session } from '../../core/session.cjs';
import { amendArguments, amendGlobalConfig, amendProjects } from './config.cjs';
import type { GlobalConfig, ProjectConfig } from './internals.cjs';

interface JestConfig {
  readConfigs(argv: object, projects: string[]): Promise<{ globalConfig: GlobalConfig; configs: ProjectConfig[] }>;
}

interface JestWatcher {
  TestWatcher?: { prototype: { isInterrupted(): boolean } };
}

let claimed = false;
let job: Job | undefined;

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

function intercept(jestConfig: JestConfig, file: string): void {
  const { readConfigs } = jestConfig;
  jestConfig.readConfigs = async (argv, projects) => {
    if (claimed) return readConfigs(argv, projects);
    claimed = true;
    if (!claim(__filename, 'jest', file, process.argv.slice(2))) return readConfigs(argv, projects);
    const session = new Session();
    job = session.job;
    surviveLostOutput(job);
    amendArguments(argv, session.job);
    const read = await readConfigs(argv, projects);
    return unlessRecordingFails(() => {
      const configs = amendProjects(read.configs, session);
      const globalConfig = exitingIfCancelled(amendGlobalConfig(read.globalConfig, session), session);
      session.send({ type: 'ready', seed: globalConfig.randomize ? globalConfig.seed : undefined });
      return { ...read, configs, globalConfig };
    }, read);
  };
}

if (isMainThread) {
  afterLoad(/\/jest-config\/build\/index\.js$/, intercept);
  afterLoad(/\/jest-watcher\/build\/index\.js$/, cancelWithTheJob);
}
