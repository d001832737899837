import type { Dialect } from '../dialect.js';
import { script } from './script.js';

export const node: Dialect = {
  runner: 'node',
  files: { 'package.json': '{ "type": "module" }' },
  sharesMemory: false,
  path: (group) => `test/${group}.test.js`,
  render: script({ format: 'esm', imports: "import { before, describe, it } from 'node:test';", beforeAll: 'before' }),
};
