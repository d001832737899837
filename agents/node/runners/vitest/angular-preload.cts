// Loaded through NODE_OPTIONS into `ng test`, whose builder starts Vitest as a library. Tested on Angular 21.
import { createRequire } from 'node:module';
import path from 'node:path';
import { isMainThread } from 'node:worker_threads';
import type { Job } from '../../../../src/protocol/job.cjs';
import { afterLoad } from '../../core/after-load.cjs';
import { claim, unlessRecordingFails } from '../../core/claim.cjs';
import { readJob } from '../../core/session.cjs';
import { FOLDER_VARIABLE, type OwnSettings } from './internals.cjs';
import { writeReporterModule } from './runner-module.cjs';

interface Options {
  normalizeOptions(context: unknown, project: string, options: object): Promise<unknown>;
}

interface ViteConfig {
  test?: OwnSettings;
}

interface ConfigPlugin {
  /** Takes the settings of the user's config, and returns those to merge into them. */
  config(config: ViteConfig): Promise<ViteConfig>;
}

interface Plugins {
  createVitestConfigPlugin(options: unknown): Promise<ConfigPlugin>;
}

const PROBE_OPTIONS = {
  watch: false,
  ui: false,
  debug: false,
  coverage: false,
  reporters: ['dot'],
  outputFile: undefined,
};

function applySeed(test: OwnSettings, { mode, seed, firstRun }: Job): void {
  if ((mode !== 'suite' && !firstRun) || seed === undefined) return;
  test.sequence = { ...test.sequence, shuffle: test.sequence?.shuffle || true, seed };
}

let stepsIn: boolean | undefined;

const vitestManifest = (file: string): string => createRequire(file).resolve('vitest/package.json');

/** The builder loads the same options for Karma, where there may be no Vitest. */
function claimOnce(file: string): boolean {
  stepsIn ??= unlessRecordingFails(() => claim(__filename, 'vitest', vitestManifest(file)), false);
  return stepsIn;
}

function amendOptions(options: Options, file: string): void {
  if (!claimOnce(file)) return;
  const { normalizeOptions } = options;
  if (readJob().mode === 'observe') return;
  options.normalizeOptions = (context, project, own) =>
    normalizeOptions(context, project, { ...own, ...PROBE_OPTIONS });
}

function amendPlugin(plugins: Plugins, file: string): void {
  if (!claimOnce(file)) return;
  const job = readJob();
  process.env[FOLDER_VARIABLE] = path.dirname(vitestManifest(file));
  const { createVitestConfigPlugin } = plugins;
  plugins.createVitestConfigPlugin = async (options) => {
    const plugin = await createVitestConfigPlugin(options);
    const { config } = plugin;
    plugin.config = async function (this: unknown, own) {
      own.test ??= {};
      // The builder copies these settings into the project that it makes.
      applySeed(own.test, job);
      const added = await config.call(this, own);
      // Vite joins this list to the one in the user's config.
      const reporters = added.test?.reporters ?? (own.test.reporters ? [] : ['default']);
      return {
        ...added,
        test: { ...added.test, reporters: [...[reporters].flat(), writeReporterModule(job.scratch)] },
      };
    };
    return plugin;
  };
}

if (isMainThread) {
  afterLoad(/\/@angular\/build\/src\/builders\/unit-test\/options\.js$/, amendOptions);
  afterLoad(/\/@angular\/build\/src\/builders\/unit-test\/runners\/vitest\/plugins\.js$/, amendPlugin);
}
