import os from 'node:os';
import { packageFile } from '../../src/system/package-files.js';
import { CELLS, type Cell } from '../cells.js';
import { inPool } from '../pool.js';
import { commitOf } from '../real-suites.js';
import { place } from '../suites/placement.js';
import { type Plant, withProject } from '../suites/project.js';
import { timed } from '../timed.js';
import { PEER_VARIABLE, type ToolName, tools } from '../tools.js';
import type { Settings } from './settings.js';

/** One tool on one placement. */
interface Attempt {
  tool: ToolName;
  boots: number;
  launches: number;
  tests: number;
  seconds: number;
  megabytes: number;
  /** The machine's load average as it ended. */
  load: number;
  /** It named the planted culprits and no other test. */
  right: boolean;
}

export interface Race {
  commit: string;
  atOnce: number;
  attempts: Attempt[];
}

function attempt(cell: Cell, plant: Plant, tool: ToolName, checkout: Settings['checkout']): Promise<Attempt> {
  return withProject(cell, plant, async (project) => {
    const command = tools[tool].command(cell.runner, project.files, { victim: plant.victim, checkout });
    const { stdout, seconds, megabytes } = await timed(command, project);
    const { boots, launches, executed } = project.trace();
    const named = new Set(tools[tool].answer(stdout).filter((test) => test !== plant.victim));
    const right = named.size === plant.culprits.length && plant.culprits.every((test) => named.has(test));
    const outcome = `${launches} launches, ${executed.length} tests, ${seconds.toFixed(1)} s`;
    console.error(`${cell.name} ${tool}: ${outcome}${right || tool === 'plain' ? '' : ', WRONG ANSWER'}`);
    return { tool, boots, launches, tests: executed.length, seconds, megabytes, load: os.loadavg()[0] ?? 0, right };
  });
}

function whyAbsent(peer: ToolName | undefined, checkout: Settings['checkout']): string | undefined {
  if (peer === 'minitest-bisect' && !process.env[PEER_VARIABLE]) return `${PEER_VARIABLE} is not set`;
  return peer === 'detect-test-pollution' && !checkout[peer] ? 'no --checkout names its source' : undefined;
}

function entrants({ name, peer }: Cell, checkout: Settings['checkout']): ToolName[] {
  const absent = whyAbsent(peer, checkout);
  if (absent) console.error(`${name}: ${peer} is left out, as ${absent}.`);
  return [...(peer && !absent ? [peer] : []), 'mtbisect', 'plain'];
}

/** The tools of a placement start together, each on its own copy, so that they meet the same load. */
export async function race(
  { only, placements, atOnce, checkout }: Settings,
  keep: (name: string, race: Race) => void,
): Promise<void> {
  // The longest first, so that none is left to run on its own at the end.
  const cells = CELLS.filter(({ name }) => only.test(name)).sort((left, right) => right.culprits - left.culprits);
  const heats = cells.flatMap((cell) => {
    const names = entrants(cell, checkout);
    const attempts: Attempt[] = [];
    return Array.from({ length: placements }, (_, placement) => async (): Promise<void> => {
      const plant = await place(cell, cell, placement);
      attempts.push(...(await Promise.all(names.map((tool) => attempt(cell, plant, tool, checkout)))));
      keep(cell.name, { commit: commitOf(packageFile('.')), atOnce, attempts });
    });
  });
  await inPool(heats, atOnce);
}
