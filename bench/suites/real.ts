// Public projects with a real leak.
import type { PeerName } from '../peers.js';

export interface RealSuite {
  /** The name of its repository, and so of its clone. */
  name: string;
  title: string;
  commit: string;
  seed: number;
  /** The runner's own command for the failing order. */
  plain: string[];
  peer?: Extract<PeerName, 'rspec --bisect'>;
  rounds: number;
}

export const REAL_SUITES: RealSuite[] = [
  {
    name: 'inline_svg',
    title: 'jamesmartin/inline_svg, RSpec',
    commit: 'ad5612d',
    seed: 42969,
    plain: ['rspec', '--seed', '42969'],
    peer: 'rspec --bisect',
    rounds: 3,
  },
  {
    name: 'i18next',
    title: 'i18next/i18next, Vitest',
    commit: 'e1c60d4',
    seed: 1,
    plain: [process.execPath, 'node_modules/vitest/vitest.mjs', '--run', '--sequence.shuffle', '--sequence.seed=1'],
    rounds: 1,
  },
];
