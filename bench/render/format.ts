import type { RunnerName } from '../suites/dialects.js';
import type { Fault } from '../suites/placement.js';

export const RUNNER_TITLES: Record<RunnerName, string> = {
  mocha: 'Mocha',
  vitest: 'Vitest',
  minitest: 'Minitest',
  rspec: 'RSpec',
  pytest: 'pytest',
};

export const NOT_MEASURED = 'not measured';

export const times = (ratio: number): string => `${ratio.toFixed(2)}×`;
export const whole = (count: number): string => Math.round(count).toLocaleString('en-US');
export const percent = (share: number): string => `${Number((100 * share).toFixed(1))}%`;
export const faultTitle = ({ state, culprits }: Fault): string => `${culprits} ${state}`;

export function table(header: string[], rows: string[][]): string {
  if (rows.length === 0) return `(${NOT_MEASURED})`;
  return [header, header.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}
