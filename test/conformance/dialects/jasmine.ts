import type { Dialect } from '../dialect.js';
import { script } from './script.js';

const config = { spec_dir: 'spec', spec_files: ['*.spec.js'], helpers: ['helper.js'] };

export const jasmine: Dialect = {
  runner: 'jasmine',
  files: {
    'package.json': '{}',
    'spec/support/jasmine.json': JSON.stringify(config),
    'spec/helper.js': 'jasmine.getEnv().configure({ stopOnSpecFailure: true, forbidDuplicateNames: false });',
  },
  sharesMemory: true,
  path: (group) => `spec/${group}.spec.js`,
  render: script({ skip: 'xit' }),
  seeded: (seed) => ['npx', 'jasmine', '--random=true', `--seed=${seed}`],
};
