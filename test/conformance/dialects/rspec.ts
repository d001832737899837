import type { Dialect } from '../dialect.js';
import { block, CODE, mark, quoted } from './ruby.js';

export const rspec: Dialect = {
  runner: 'rspec',
  files: {
    '.rspec': '--require spec_helper\n--fail-fast\n',
    'spec/spec_helper.rb': 'RSpec.configure { |config| config.filter_run_when_matching :focus }\n',
  },
  sharesMemory: true,
  without: ['strays'],
  path: (group) => `spec/${group}_spec.rb`,
  render: ({ group, tests, hook, onLoad = 'pass' }) =>
    [
      CODE[onLoad],
      `RSpec.describe ${quoted(group)} do`,
      hook ? `  before(:context) { ${mark('hook')}; ${CODE[hook]} }` : '',
      ...tests.flatMap((test) => block('it', test)),
      'end\n',
    ].join('\n'),
  seeded: (seed) => ['rspec', '--seed', `${seed}`],
};
