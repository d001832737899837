import type { Pace, RunnerName } from './suites/dialects.js';
import type { Fault } from './suites/placement.js';
import type { Shape } from './suites/project.js';
import type { ToolName } from './tools.js';

export const RUNNERS: RunnerName[] = ['mocha', 'vitest', 'minitest', 'rspec'];
/** pytest is only raced against its peer. */
export const RACED: RunnerName[] = [...RUNNERS, 'pytest'];
export const RUBY: RunnerName[] = ['minitest', 'rspec'];

export const PACES = {
  '20ms': { testMs: 20, bootMs: 0 },
  boot: { testMs: 0, bootMs: 2000 },
  instant: { testMs: 0, bootMs: 0 },
} satisfies Record<string, Pace>;
export type PaceName = keyof typeof PACES;

export const VISIBLE: Fault = { state: 'visible', culprits: 1 };
export const opaque = (culprits: number): Fault => ({ state: 'opaque', culprits });
export const FAULTS: Fault[] = [VISIBLE, opaque(1), opaque(2), opaque(3)];

const PEERS: Record<RunnerName, ToolName> = {
  mocha: 'ddmin',
  vitest: 'ddmin',
  minitest: 'minitest-bisect',
  rspec: 'rspec --bisect',
  pytest: 'detect-test-pollution',
};

export interface Cell extends Shape, Fault {
  name: string;
  peer?: ToolName;
}

export function cellName(runner: RunnerName, size: number, pace: PaceName, { state, culprits }: Fault): string {
  return `${runner}/${size}/${pace}/${state}-${culprits}`;
}

function grid(runners: RunnerName[], size: number, pace: PaceName, faults: Fault[], withPeer: boolean): Cell[] {
  return faults.flatMap((fault) =>
    runners.map((runner) => ({
      name: cellName(runner, size, pace, fault),
      peer: withPeer ? PEERS[runner] : undefined,
      ...{ runner, size, ...PACES[pace], ...fault },
    })),
  );
}

/** Not the full product: what the targets need, and each size, pace and fault at least once. */
export const CELLS: Cell[] = [
  ...grid([...RUBY, 'mocha'], 1000, '20ms', FAULTS, true),
  ...grid(['vitest'], 1000, '20ms', [VISIBLE], true),
  ...grid(['vitest'], 1000, '20ms', FAULTS.slice(1), false),
  ...grid(['pytest'], 1000, '20ms', [VISIBLE, opaque(1)], true),
  ...grid(RUBY, 1000, 'boot', FAULTS, true),
  ...grid(RUBY, 100, 'instant', [opaque(1)], true),
  ...[1000, 10_000].flatMap((size) => [
    ...grid(['minitest'], size, 'instant', FAULTS.slice(1), false),
    ...grid(['mocha'], size, 'instant', [opaque(1)], false),
  ]),
];
