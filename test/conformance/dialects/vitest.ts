import type { Dialect } from '../dialect.js';
import { script } from './script.js';

export const vitest = (settings: { isolate?: boolean; fileParallelism?: boolean } = {}): Dialect => ({
  runner: 'vitest',
  files: {
    'package.json': '{ "type": "module" }',
    'vitest.config.js': `export default { test: ${JSON.stringify(settings)} };`,
  },
  sharesMemory: settings.isolate === false,
  without: ['strays'],
  path: (group) => `test/${group}.test.ts`,
  render: script({
    format: 'esm',
    imports: "import { beforeAll, describe, it } from 'vitest';\ntype Erased = {\n  by: 'the transform';\n};",
  }),
  seeded: (seed) => ['node', 'node_modules/vitest/vitest.mjs', 'run', '--sequence.shuffle', `--sequence.seed=${seed}`],
});
