// Measures all of docs/benchmark.md in one run, and writes the page.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { Command } from 'commander';
import { packageFile } from '../src/system/package-files.js';
import { Checkouts } from './checkouts.js';
import { commitOf } from './commit.js';
import { describeConditions } from './conditions.js';
import { raceOnGenerated } from './parts/generated-race.js';
import { simulateHunt } from './parts/hunting.js';
import { simulateNoise } from './parts/noise.js';
import type { Race } from './parts/race.js';
import { raceOnReal } from './parts/real-race.js';
import { fillPage } from './render/page.js';
import type { Results } from './results.js';
import { GENERATED_SUITES, tiny } from './suites/generated.js';
import { REAL_SUITES, type RealSuite } from './suites/real.js';
import { endTools } from './timed.js';

const PAGE = packageFile('docs/benchmark.md');
const SAMPLES = { noise: 1000, hunt: 300 };
const FEW_SAMPLES = { noise: 10, hunt: 5 };

interface Options {
  checkouts?: string;
  only?: RegExp;
  rounds?: number;
  testMs?: number;
  quick?: boolean;
}

function checkCommits(suites: RealSuite[], checkouts: Checkouts): void {
  for (const { name, commit } of suites.filter(({ name, commit }) => commit && !checkouts.lackOf([name]))) {
    if (commitOf(checkouts.pathOf(name)) !== commit) throw new Error(`${checkouts.pathOf(name)} is not at ${commit}.`);
  }
}

async function measure({ only = /./, quick, rounds = quick ? 1 : undefined, ...options }: Options): Promise<Results> {
  const checkouts = new Checkouts(options.checkouts);
  const choose = <Suite extends { name: string; rounds: number }>(suites: Suite[]): Suite[] =>
    suites.filter(({ name }) => only.test(name)).map((suite) => ({ ...suite, rounds: rounds ?? suite.rounds }));
  const paced = GENERATED_SUITES.map((suite) => ({
    ...suite,
    testMs: suite.testMs && (options.testMs ?? suite.testMs),
  }));
  const [generated, real] = [choose(quick ? paced.map(tiny) : paced), choose(REAL_SUITES)];
  const [hasNoise, hasHunt] = [only.test('noise'), only.test('hunt')];
  if (generated.length + real.length === 0 && !hasNoise && !hasHunt) throw new Error(`Nothing matches ${only}.`);
  checkCommits(real, checkouts);
  const conditions = await describeConditions(
    generated.map(({ runner }) => runner),
    checkouts,
  );
  const races: Race[] = [];
  for (const suite of generated) races.push(await raceOnGenerated(suite, checkouts));
  for (const suite of real) races.push(await raceOnReal(suite, checkouts));
  const samples = quick ? FEW_SAMPLES : SAMPLES;
  const noise = hasNoise ? await simulateNoise(samples.noise) : [];
  return { conditions, races, samples, noise, hunts: hasHunt ? simulateHunt(samples.hunt) : [] };
}

function count(text: string): number {
  return /^[1-9]\d*$/.test(text) ? Number(text) : command.error(`"${text}" is not a count.`);
}

function folder(text: string): string {
  return existsSync(text) ? text : command.error(`There is no folder ${text}.`);
}

const command: Command = new Command('npm run bench --')
  .option('--checkouts <folder>', 'holds clones of the peers and the real suites, named as their repositories', folder)
  .option('--rounds <n>', 'rounds on every suite, each with the polluters in other places', count)
  .option('--test-ms <n>', 'the time of each test, in the suites whose tests take time', count)
  .option('--only <pattern>', 'measure what matches, such as rspec/opaque, and leave the page', (text) => RegExp(text))
  .option('--quick', 'check the benchmark itself on tiny suites, and leave the page')
  .action(async (options: Options) => {
    const results = await measure(options).catch((error: Error) => command.error(error.message));
    const page = fillPage(readFileSync(PAGE, 'utf8'), results);
    if (options.only || options.quick) return console.log(page);
    writeFileSync(PAGE, page);
    console.log(`Wrote ${PAGE}`);
  });
for (const signal of ['SIGINT', 'SIGTERM']) {
  process.on(signal, () => {
    endTools();
    process.exit(130);
  });
}
await command.parseAsync();
