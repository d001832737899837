// Public projects with a real leak. Their code is not kept here: `--checkout` names an installed clone.
import { execaSync } from 'execa';

export interface RealSuite {
  repository: string;
  commit: string;
  seed: number;
  /** The runner's own command for the failing order. */
  plain: string[];
  /** The same with the runner's own bisection, where it has one. */
  peer?: string[];
}

export const REAL_SUITES: Record<string, RealSuite> = {
  inline_svg: {
    repository: 'jamesmartin/inline_svg',
    commit: 'ad5612d',
    seed: 42969,
    plain: ['rspec', '--seed', '42969'],
    peer: ['rspec', '--seed', '42969', '--bisect'],
  },
  i18next: {
    repository: 'i18next/i18next',
    commit: 'e1c60d4',
    seed: 1,
    plain: [process.execPath, 'node_modules/vitest/vitest.mjs', '--run', '--sequence.shuffle', '--sequence.seed=1'],
  },
};

export function commitOf(folder: string): string {
  return execaSync('git', ['rev-parse', 'HEAD'], { cwd: folder, reject: false }).stdout.slice(0, 7);
}
