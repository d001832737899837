import { type Cell, runCell } from '../../test/support/simulated-suite.js';
import { SHARE_BEFORE_VICTIM } from '../suites/placement.js';

const NOISE_RUNS = 1000;
const SEARCH_RUNS = 101;

type Summary = Awaited<ReturnType<typeof runCell>>;

export interface SimulatedNoise {
  cell: Cell;
  summary: Summary;
}

export interface SimulatedSearch {
  size: number;
  polluters: number;
  sensor: boolean;
  summary: Summary;
}

const NOISY_CELLS: Cell[] = [
  ...[0.05, 0.1, 0.25, 0.5, 0.8, 0.95].map((flaky) => ({ polluters: 0, works: 1, flaky })),
  ...[1, 2].flatMap((polluters) => [0.3, 0.5, 0.8].map((works) => ({ polluters, works, flaky: 0 }))),
  { polluters: 1, works: 1, flaky: 0.1 },
];

export async function simulateNoise(): Promise<SimulatedNoise[]> {
  const rows: SimulatedNoise[] = [];
  for (const cell of NOISY_CELLS) rows.push({ cell, summary: await runCell(cell, NOISE_RUNS) });
  return rows;
}

/** Opaque culprits among tests of 20 ms, in far more placements than real runs have time for. */
export async function simulateSearch(): Promise<SimulatedSearch[]> {
  const setups = [true, false].flatMap((sensor) => [1000, 10_000].map((size) => ({ size, sensor })));
  const rows: SimulatedSearch[] = [];
  for (const setup of setups) {
    for (const polluters of [1, 2, 3]) {
      const suspects = { ...setup, size: SHARE_BEFORE_VICTIM * setup.size, testMs: 20 };
      const summary = await runCell({ polluters, works: 1, flaky: 0 }, SEARCH_RUNS, suspects);
      // The tests after the victim run once, in the first run.
      const suites = summary.suites * SHARE_BEFORE_VICTIM + (1 - SHARE_BEFORE_VICTIM);
      rows.push({ ...setup, polluters, summary: { ...summary, suites } });
    }
  }
  return rows;
}
