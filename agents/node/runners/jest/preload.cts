// Loaded through NODE_OPTIONS. Every way to start Jest ends in `readConfigs` of jest-config, whose result is
// amended here: unlike flags, that reaches each of the `projects` and needs no knowledge of the command line.
import { isMainThread } from 'node:worker_threads';
import { afterLoad } from '../../core/after-load.cjs';
import { claim, unlessRecordingFails } from '../../core/claim.cjs';
import { Session } from '../../core/session.cjs';
import { amendArguments, amendGlobalConfig, amendProjects } from './config.cjs';
import type { GlobalConfig, ProjectConfig } from './internals.cjs';

interface JestConfig {
  readConfigs(argv: object, projects: string[]): Promise<{ globalConfig: GlobalConfig; configs: ProjectConfig[] }>;
}

let claimed = false;

function intercept(jestConfig: JestConfig, file: string): void {
  const { readConfigs } = jestConfig;
  jestConfig.readConfigs = async (argv, projects) => {
    if (claimed) return readConfigs(argv, projects);
    claimed = true;
    if (!claim(__filename, 'jest', file, process.argv.slice(2))) return readConfigs(argv, projects);
    const session = new Session();
    amendArguments(argv, session.job);
    const read = await readConfigs(argv, projects);
    return unlessRecordingFails(() => {
      const configs = amendProjects(read.configs, session);
      const globalConfig = amendGlobalConfig(read.globalConfig, session);
      session.send({ type: 'ready', seed: globalConfig.randomize ? globalConfig.seed : undefined });
      return { ...read, configs, globalConfig };
    }, read);
  };
}

if (isMainThread) afterLoad(/\/jest-config\/build\/index\.js$/, intercept);
