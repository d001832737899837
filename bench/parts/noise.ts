// Diagnoses simulated suites in which the victim fails by chance, or the polluters work only sometimes.
import { type Cell, runCell } from '../../test/support/simulated-suite.js';

export interface Noise {
  cell: Cell;
  summary: Awaited<ReturnType<typeof runCell>>;
}

const CELLS: Cell[] = [
  ...[0.25, 0.95].map((flaky) => ({ polluters: 0, works: 1, flaky })),
  { polluters: 1, works: 1, flaky: 0.1 },
  { polluters: 1, works: 0.5, flaky: 0 },
  { polluters: 2, works: 0.3, flaky: 0 },
];

export async function simulateNoise(runs: number): Promise<Noise[]> {
  const rows: Noise[] = [];
  for (const cell of CELLS) rows.push({ cell, summary: await runCell(cell, runs) });
  return rows;
}
