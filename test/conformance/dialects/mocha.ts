import type { Dialect } from '../dialect.js';
import { script } from './script.js';

export const mocha: Dialect = {
  runner: 'mocha',
  files: { 'package.json': '{}', '.mocharc.json': '{ "bail": true, "retries": 2 }' },
  sharesMemory: true,
  path: (group) => `test/${group}.test.js`,
  render: script({ beforeAll: 'before' }),
};
