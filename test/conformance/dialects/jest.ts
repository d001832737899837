import path from 'node:path';
import { requirePackage } from '../../../src/ecosystems/node/installed.js';
import { isAtLeast } from '../../../src/runners/versions.js';
import { checkout } from '../../support/project.js';
import type { Dialect } from '../dialect.js';
import { script } from './script.js';

const modules = process.env.CONFORMANCE_MODULES;
const { version } = requirePackage(modules ? path.dirname(modules) : checkout, 'jest');

export const jest: Dialect = {
  runner: 'jest',
  files: {
    'package.json': JSON.stringify({ jest: { bail: 1, transform: {}, setupFilesAfterEnv: ['./setup.js'] } }),
    'setup.js': 'jest.retryTimes(2);',
  },
  sharesMemory: false,
  path: (group) => `test/${group}.test.js`,
  render: script({}),
  seeded: (seed) => (isAtLeast(version, '29.5') ? ['npx', 'jest', '--randomize', `--seed=${seed}`] : []),
};
