import seedrandom from 'seedrandom';
import { type Suspect, suspectKey, testSuspect } from '../../src/model/suspect.js';
import type { Lab, Outcome } from '../../src/search/lab.js';
import { Trials } from '../../src/search/trials.js';
import { decide } from '../../src/search/verdict.js';

export interface SimulatedSuite {
  size: number;
  /** The chance that the victim fails after the tests at these positions. */
  failureRate(positions: number[]): number;
  seed?: string;
  /** Tests from this position on ran after the victim. */
  later?: number;
  testMs?: number;
  sensor?: boolean;
  jobs?: number;
  testedForOtherCause?: boolean;
  /** This many tests, from the first, are tried singly before any halving. */
  guessed?: number;
}

export const positionsOf = (suspects: Suspect[]) =>
  suspects.flatMap((suspect) => (suspect.kind === 'load' ? [] : [suspect.test.index ?? -1]));

/** Runs the real diagnosis against a suite that exists only as a function. The first run is counted. */
export async function simulate({
  size,
  failureRate,
  seed = '',
  later = size,
  testMs = 0,
  sensor,
  jobs = 1,
  testedForOtherCause,
  guessed = 0,
}: SimulatedSuite) {
  const random = seedrandom.alea(seed);
  const all = Array.from({ length: size }, (_, index) =>
    testSuspect({ file: `file${Math.floor(index / 10)}`, name: [`test ${index}`], index }, testMs),
  );
  const cost = { probes: 1, tests: size };
  const fails = (suspects: Suspect[]) => random() < failureRate(positionsOf(suspects));
  const probe = async (suspects: Suspect[]): Promise<Outcome> => {
    cost.probes += 1;
    cost.tests += positionsOf(suspects).length + 1;
    return fails(suspects) ? 'failed' : 'passed';
  };
  const firstFailing = async (blocks: Suspect[][], found: Suspect[]) => {
    cost.probes += 1;
    const ran: Suspect[] = [];
    const at = blocks.findIndex((block) => {
      ran.push(...block, ...found);
      cost.tests += block.length + found.length + 1;
      return fails(ran);
    });
    return at < 0 ? undefined : at;
  };
  const lab: Lab = {
    launchCost: 300,
    hooksOnly: false,
    jobs,
    probe,
    planKey: (suspects) => suspects.map((s) => (s.kind === 'load' ? suspectKey(s) : s.test.index)).join(),
    prerequisites: () => [],
    sensor: () => (sensor ? firstFailing : undefined),
    async verify(suspects, tries) {
      for (let passes = 0; passes < tries; passes += 1) {
        if ((await probe(suspects)) === 'failed') return { verified: { command: 'run', native: true }, passes };
      }
      return { passes: tries };
    },
  };
  const victim = {
    suspectSets: [all.slice(0, later)],
    guesses: all
      .slice(0, later)
      .slice(0, guessed)
      .map((suspect) => [suspect]),
    testedForOtherCause,
    otherOrders: () => [all.slice(later), all],
  };
  const diagnosis = await decide(victim, new Trials(lab, 'failed'));
  return { ...diagnosis, positions: positionsOf(diagnosis.culprits), ...cost };
}

/** Distinct positions, in order. */
function pick(count: number, size: number, seed: string) {
  const random = seedrandom.alea(`pick ${seed}`);
  const chosen = new Set<number>();
  while (chosen.size < count) chosen.add(Math.floor(random() * size));
  return [...chosen].sort((left, right) => left - right);
}

export interface Cell {
  polluters: number;
  /** How often the victim fails after all polluters, and how often otherwise. */
  works: number;
  flaky: number;
}

/** Many diagnoses of one kind of failure, each with its polluters in new places. */
export async function runCell({ polluters, works, flaky }: Cell, runs: number, suite: Partial<SimulatedSuite> = {}) {
  const size = suite.size ?? 200;
  const results: (Awaited<ReturnType<typeof simulate>> & { exact: boolean; innocent: boolean })[] = [];
  for (let run = 0; run < runs; run += 1) {
    const seed = `${polluters} ${works} ${flaky} ${run}`;
    const guilty = pick(polluters, size, seed);
    const failureRate = (ran: number[]) => (polluters > 0 && guilty.every((at) => ran.includes(at)) ? works : flaky);
    const result = await simulate({ ...suite, size, seed, failureRate });
    const exact = result.verdict === 'polluted' && result.positions.join() === guilty.join();
    const innocent = result.culprits.some((s) => s.kind === 'load' || !guilty.includes(s.test.index ?? -1));
    results.push({ ...result, exact: exact && !innocent, innocent });
  }
  const share = (test: (result: (typeof results)[number]) => boolean) => results.filter(test).length / runs;
  const median = (values: number[]) => values.sort((left, right) => left - right)[Math.floor(runs / 2)] ?? 0;
  return {
    exact: share(({ exact }) => exact),
    innocent: share(({ innocent }) => innocent),
    flaky: share(({ verdict }) => verdict === 'flaky'),
    probes: median(results.map(({ probes }) => probes)),
    mostProbes: Math.max(...results.map(({ probes }) => probes)),
    suites: median(results.map(({ tests }) => tests)) / size,
  };
}
