// Projects with real packages and a real leak: public ones, and the React suite in `react`.
import type { PeerName } from '../peers.js';

export interface RealSuite {
  name: string;
  title: string;
  /** That of its clone, which is named as the suite is. The React suite has none. */
  commit?: string;
  seed?: number;
  /** What else mtbisect is given. */
  args: string[];
  /** The runner's own command for the failing order. */
  plain: string[];
  peer?: Extract<PeerName, 'rspec --bisect'>;
  rounds: number;
}

const VITEST = [process.execPath, 'node_modules/vitest/vitest.mjs', '--run'];
const JEST = [process.execPath, 'node_modules/jest/bin/jest.js', '--coverage=false'];
const OF_DAYJS = ['test/locale.test.js', 'test/plugin/relativeTime.test.js'];
const OF_CYLC = ['tests/unit/components/cylc/tree/treeitem.vue.spec.js'];

export const REAL_SUITES: RealSuite[] = [
  {
    name: 'inline_svg',
    title: 'jamesmartin/inline_svg, RSpec',
    commit: 'ad5612d',
    seed: 42969,
    args: ['--no-explain'],
    plain: ['rspec', '--seed', '42969'],
    peer: 'rspec --bisect',
    rounds: 3,
  },
  { name: 'react/jest', title: 'React in jsdom, Jest', args: ['--runner', 'jest'], plain: JEST, rounds: 3 },
  { name: 'react/vitest', title: 'React in jsdom, Vitest', args: ['--runner', 'vitest'], plain: VITEST, rounds: 3 },
  {
    name: 'dayjs',
    title: 'iamkun/dayjs, two files, Jest',
    commit: '0f6c19e',
    seed: 1,
    args: OF_DAYJS,
    plain: [...JEST, '--randomize', '--seed=1', ...OF_DAYJS],
    rounds: 3,
  },
  {
    name: 'cylc-ui',
    title: 'cylc/cylc-ui, one file, Vitest',
    commit: '4dcacf8',
    seed: 1789671190841,
    args: OF_CYLC,
    plain: [...VITEST, '--sequence.shuffle', '--sequence.seed=1789671190841', ...OF_CYLC],
    rounds: 1,
  },
  {
    name: 'i18next',
    title: 'i18next/i18next, Vitest',
    commit: 'e1c60d4',
    seed: 1,
    args: ['--no-explain'],
    plain: [...VITEST, '--sequence.shuffle', '--sequence.seed=1'],
    rounds: 1,
  },
];
