import os from 'node:os';
import path from 'node:path';
import { Argument, Command } from 'commander';
import { execaSync } from 'execa';
import { packageFile } from '../src/system/package-files.js';
import { measureCauses } from './parts/causes.js';
import { simulateHunt } from './parts/hunting.js';
import { measureExplaining, measureProbeTime, measureRecording } from './parts/overheads.js';
import { race } from './parts/races.js';
import type { Settings } from './parts/settings.js';
import { simulateNoise, simulateSearch } from './parts/simulations.js';
import { commitOf, REAL_SUITES } from './real-suites.js';
import { render } from './render/page.js';
import { keepResult, readResults } from './results.js';
import { endTools } from './timed.js';

interface Options extends Settings {
  results: string;
}

function describeMachine(): string {
  const { stdout: ruby = 'absent' } = execaSync('ruby', ['-e', 'print RUBY_VERSION'], { reject: false });
  const hardware = `${os.availableParallelism()} cores (${os.cpus()[0]?.model}), ${Math.round(os.totalmem() / 2 ** 30)} GB`;
  return `${hardware}, ${os.type()}, Node ${process.versions.node}, Ruby ${ruby}`;
}

const PARTS: Record<string, (options: Options) => Promise<void> | void> = {
  causes: (options) =>
    measureCauses(options, (name, result) => keepResult(options.results, 'causes', { [name]: result })),
  async races(options) {
    keepResult(options.results, 'machine', describeMachine());
    await race(options, (name, outcome) => keepResult(options.results, 'races', { [name]: outcome }));
  },
  recording: async (options) => keepResult(options.results, 'recording', await measureRecording(options)),
  'probe-time': async ({ results }) => keepResult(results, 'probeTime', await measureProbeTime()),
  explaining: async (options) => keepResult(options.results, 'explaining', await measureExplaining(options)),
  noise: async ({ results }) => keepResult(results, 'noise', await simulateNoise()),
  search: async ({ results }) => keepResult(results, 'search', await simulateSearch()),
  hunt: ({ results }) => keepResult(results, 'hunt', simulateHunt()),
  render: ({ results }) => render(readResults(results)),
};

/** These parts measure nothing, or note the commit with each entry. */
const UNMARKED = ['causes', 'races', 'render'];

function count(text: string): number {
  return /^[1-9]\d*$/.test(text) ? Number(text) : command.error(`"${text}" is not a count.`);
}

function addCheckout(text: string, earlier: Record<string, string>): Record<string, string> {
  const [, name = '', folder = ''] = /^([\w-]+)=(.+)$/.exec(text) ?? [];
  const names = [...Object.keys(REAL_SUITES), 'detect-test-pollution'];
  if (!names.includes(name)) command.error(`"${text}" is not NAME=FOLDER for one of ${names.join(', ')}.`);
  return { ...earlier, [name]: path.resolve(folder) };
}

const command: Command = new Command('npm run bench --')
  .addArgument(new Argument('[parts...]', 'what to do (default: all, in this order)').choices(Object.keys(PARTS)))
  .option('--only <pattern>', 'cells or runners, such as rspec/1000/20ms/opaque-2', (text) => new RegExp(text), /./)
  .option('--placements <n>', 'placements of the culprits in each cell', count, 3)
  .option('--at-once <n>', 'placements that run side by side', count, 1)
  .option('--checkout <name=folder>', 'an installed clone of a real suite or a peer (repeatable)', addCheckout, {})
  .option('--results <file>', 'where the measurements are kept', packageFile('bench/results.json'))
  .action(async (parts: string[], options: Options) => {
    for (const part of parts.length > 0 ? parts : Object.keys(PARTS)) {
      await PARTS[part]?.(options);
      if (!UNMARKED.includes(part)) keepResult(options.results, 'commits', { [part]: commitOf(packageFile('.')) });
    }
  });
for (const signal of ['SIGINT', 'SIGTERM']) {
  process.on(signal, () => {
    endTools();
    process.exit(130);
  });
}
await command.parseAsync();
