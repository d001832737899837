import type { Dialect } from '../dialect.js';
import { block, CODE, mark } from './ruby.js';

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
  without: ['twins', 'strays'],
  path: (group) => `test/${group}_test.rb`,
  render: ({ group, tests, hook, onLoad = 'pass' }) =>
    [
      "require 'test_helper'",
      CODE[onLoad],
      `class ${group.toUpperCase()}Test < TestCase`,
      `  def self.name; '${group}'; end; def self.to_s; name; end`,
      hook ? `  require 'minitest/hooks/test'; include Minitest::Hooks` : '',
      hook ? `  def before_all; ${mark('hook')}; ${CODE[hook]}; end` : '',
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
