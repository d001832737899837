import type { Dialect } from '../dialect.js';
import { block, CODE } from './ruby.js';

export const minitest: Dialect = {
  runner: 'minitest',
  files: {
    'test/test_helper.rb': `require 'minitest/autorun'
class TestCase < Minitest::Test
  def self.test(title, &body)
    define_method("test_#{title}", &body)
  end
end
`,
  },
  loadPath: ['test'],
  sharesMemory: true,
  without: ['hooks', 'twins'],
  path: (group) => `test/${group}_test.rb`,
  render: ({ group, tests, onLoad = 'pass' }) =>
    [
      "require 'test_helper'",
      CODE[onLoad],
      `class ${group.toUpperCase()}Test < TestCase`,
      ...tests.flatMap((test) => block('test', test)),
      'end\n',
    ].join('\n'),
  seeded: (seed) => [
    'ruby',
    '-Itest',
    '-e',
    'Dir["./test/*_test.rb"].sort.each { require _1 }',
    '--',
    `--seed=${seed}`,
  ],
};
