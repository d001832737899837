import type { Dialect } from '../dialect.js';
import { script } from './script.js';

export const bun: Dialect = {
  runner: 'bun',
  files: {
    'package.json': '{}',
    'bunfig.toml': '[test]\npreload = ["./setup.ts"]\nretry = 2\n',
    'setup.ts': "import { beforeEach } from 'bun:test';\nbeforeEach(() => {});\n",
  },
  sharesMemory: true,
  without: ['strays'],
  path: (group) => `test/${group}.test.ts`,
  render: script({ format: 'esm', imports: "import { beforeAll, describe, it } from 'bun:test';" }),
  seeded: (seed) => ['npx', 'bun', 'test', '--randomize', `--seed=${seed}`],
};
