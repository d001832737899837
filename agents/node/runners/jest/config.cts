import path from 'node:path';
import type { Job } from '../../../../src/protocol/job.cjs';
import type { Session } from '../../core/session.cjs';
import type { GlobalConfig, ProjectConfig } from './internals.cjs';

const OUR_FILES = `^${path.resolve(__dirname, '../../../..').replace(/[\\^$.*+?()[\]{}|]/g, '\\$&')}`;

const PROBE_SETTINGS = {
  bail: 0,
  watch: false,
  watchAll: false,
  collectCoverage: false,
  coverageThreshold: undefined,
  onlyChanged: false,
  onlyFailures: false,
  lastCommit: false,
  changedSince: undefined,
  changedFilesWithAncestor: false,
  updateSnapshot: 'none',
  // These write files or raise notifications.
  reporters: [['default', {}]],
  testResultsProcessor: undefined,
  outputFile: undefined,
  notify: false,
  forceExit: true,
};

const PLAN_SETTINGS = {
  randomize: false,
  shard: undefined,
  filter: undefined,
  testNamePattern: undefined,
  maxWorkers: 1,
  runInBand: true,
  workerIdleMemoryLimit: undefined,
};

let replacedSequencer = '';

/** The path of the project's own sequencer. Before version 29 Jest tells a sequencer nothing of the config. */
export function ownSequencer(): string {
  return replacedSequencer;
}

/** `runCLI` looks at the arguments, not at the config, to decide whether it ever returns. */
export function amendArguments(argv: object, { mode }: Job): void {
  if (mode !== 'observe') Object.assign(argv, { watch: false, watchAll: false });
}

export function amendGlobalConfig(config: GlobalConfig, session: Session): GlobalConfig {
  const { mode, seed, files, keepFileOrder, unsharded } = session.job;
  if (mode === 'observe') return config;
  replacedSequencer = config.testSequencer;
  const byPath = { runTestsByPath: true, findRelatedTests: false, nonFlagArgs: files.map((f) => session.absolute(f)) };
  return Object.freeze({
    ...config,
    ...PROBE_SETTINGS,
    ...(seed !== undefined && { seed, randomize: true }),
    ...(files.length > 0 && byPath),
    // The files are those of one shard already.
    ...((keepFileOrder || unsharded) && { shard: undefined }),
    ...(mode === 'plan' && PLAN_SETTINGS),
    testSequencer: path.join(__dirname, 'sequencer.cjs'),
  });
}

/** The additions are the same in every run, because a project's config is part of the key of its transform cache. */
export function amendProjects(configs: ProjectConfig[], session: Session): ProjectConfig[] {
  if (configs.some(({ testRunner }) => /[\\/]jest-jasmine2[\\/]/.test(testRunner))) {
    throw new Error(
      'mtbisect cannot control the order of tests under jest-jasmine2. Remove the testRunner setting to use ' +
        "jest-circus, or bisect whole files with --runner command --cmd 'npx jest {files}'.",
    );
  }
  const names = configs.map(({ displayName, rootDir }) => displayName?.name ?? (session.relative(rootDir) || '.'));
  return configs.map((config, at) => {
    const name = names[at] as string;
    const unique = names.indexOf(name) === names.lastIndexOf(name) ? name : `${name} #${at + 1}`;
    return Object.freeze({
      ...config,
      testRunner: path.join(__dirname, 'test-runner.cjs'),
      // Jest passes a test runner through the project's transforms.
      transformIgnorePatterns: [...config.transformIgnorePatterns, OUR_FILES],
      mtbisect: { testRunner: config.testRunner, project: configs.length > 1 ? unique : undefined },
    });
  });
}
