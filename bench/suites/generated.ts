// The generated suites. They are not the full product of runners, paces and faults: each peer meets both kinds of
// polluter, and the other questions are asked once, so that the whole benchmark takes minutes.
import type { RunnerName } from './dialects.js';
import type { Fault } from './placement.js';
import type { Shape } from './project.js';

export interface GeneratedSuite extends Shape, Fault {
  name: string;
  /** Sleeps take the same time in each round. A race of a few seconds needs several. */
  rounds: number;
  /** mtbisect also runs with the explanation, and what it costs besides the search is shown. */
  explained?: boolean;
}

const SLEEPING = { size: 200, testMs: 50, bootMs: 0 };
const INSTANT = { testMs: 0, bootMs: 0 };
const VISIBLE: Fault = { state: 'visible', culprits: 1 };
const OPAQUE: Fault = { state: 'opaque', culprits: 1 };

const visible = (runner: RunnerName): GeneratedSuite => ({
  ...{ name: `${runner}/visible`, runner, rounds: 1, explained: true },
  ...{ ...SLEEPING, ...VISIBLE },
});
const opaque = (runner: RunnerName): GeneratedSuite => ({
  ...{ name: `${runner}/opaque`, runner, rounds: 1 },
  ...{ ...SLEEPING, ...OPAQUE },
});

export const GENERATED_SUITES: GeneratedSuite[] = [
  ...[visible('rspec'), opaque('rspec'), { ...opaque('rspec'), name: 'rspec/two-polluters', culprits: 2 }],
  ...[visible('minitest'), opaque('minitest'), visible('pytest'), opaque('pytest')],
  ...[visible('mocha'), visible('vitest')],
  {
    name: 'rspec/many-victims',
    runner: 'rspec',
    rounds: 3,
    size: 220,
    testMs: 0,
    bootMs: 600,
    ...VISIBLE,
    victims: 17,
  },
  { name: 'rspec/slow-boot', runner: 'rspec', rounds: 1, size: 1000, testMs: 0, bootMs: 2000, ...VISIBLE },
  { name: 'mocha/large', runner: 'mocha', rounds: 1, size: 10_000, ...INSTANT, ...OPAQUE },
];

/** The same suite with as little to do as still checks the benchmark's own code. */
export function tiny(suite: GeneratedSuite): GeneratedSuite {
  return {
    ...suite,
    size: 20,
    testMs: Math.min(suite.testMs, 1),
    bootMs: Math.min(suite.bootMs, 10),
    victims: suite.victims && 2,
  };
}
