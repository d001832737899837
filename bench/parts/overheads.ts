import type { Report } from '../../src/report/report.js';
import { median } from '../averages.js';
import { PACES, RUNNERS, VISIBLE } from '../cells.js';
import { inPool } from '../pool.js';
import { dialects, type RunnerName } from '../suites/dialects.js';
import { place } from '../suites/placement.js';
import { type Project, type Shape, withProject } from '../suites/project.js';
import { type Timed, timed } from '../timed.js';
import { mtbisect, program } from '../tools.js';
import type { Settings } from './settings.js';

export interface Recording {
  plainSeconds: number;
  recordedSeconds: number;
}

export interface ProbeTime {
  pairs: number;
  plainMs: number;
  driverMs: number;
  /** What Mocha's process takes more with the agent in it. */
  agentMs: number;
}

export interface Explaining {
  probes: number;
  proven: boolean;
}

export type ByRunner<Value> = Partial<Record<RunnerName, Value>>;

async function runOn(shape: Shape, command: (project: Project) => string[]): Promise<Timed> {
  return withProject(shape, await place(shape, VISIBLE, 0), (project) => timed(command(project), project));
}

async function byRunner<Value>(
  only: RegExp,
  measure: (runner: RunnerName) => Promise<Value>,
): Promise<ByRunner<Value>> {
  const values: ByRunner<Value> = {};
  for (const runner of RUNNERS.filter((name) => only.test(name))) values[runner] = await measure(runner);
  return values;
}

export function measureRecording({ only, placements, atOnce }: Settings): Promise<ByRunner<Recording>> {
  return byRunner(only, async (runner) => {
    const shape = { runner, size: 1000, ...PACES['20ms'] };
    const pair = (): Promise<[Timed, Timed]> =>
      Promise.all([
        runOn(shape, ({ files }) => dialects[runner].plain(files)),
        runOn(shape, () => program('first-run', runner)),
      ]);
    const pairs = await inPool(Array(placements).fill(pair) as (typeof pair)[], atOnce);
    return {
      plainSeconds: median(pairs.map(([plain]) => plain.seconds)),
      recordedSeconds: median(pairs.map(([, recorded]) => Number.parseFloat(recorded.stdout))),
    };
  });
}

export async function measureProbeTime(): Promise<ProbeTime> {
  const { stdout } = await runOn({ runner: 'mocha', size: 1000, ...PACES.instant }, () => program('empty-probes'));
  return JSON.parse(stdout);
}

export function measureExplaining({ only }: Settings): Promise<ByRunner<Explaining>> {
  return byRunner(only, async (runner) => {
    const report = async (...flags: string[]): Promise<Report> =>
      JSON.parse((await runOn({ runner, size: 100, ...PACES.instant }, () => mtbisect(runner, ...flags))).stdout);
    const [bare, explained] = [await report('--no-explain'), await report()];
    return {
      probes: explained.cost.probes - bare.cost.probes,
      proven: explained.findings[0]?.leaks[0]?.proven ?? false,
    };
  });
}
