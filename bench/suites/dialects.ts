// How a generated suite is written and started on each runner. Each test logs its process, its number and the
// time to the trace, so launches and tests are counted in the same way for every tool, and on no tool's word.
export const SEED = 45514;
export const TRACE_VARIABLE = 'BENCH_TRACE';

export type RunnerName = 'mocha' | 'vitest' | 'minitest' | 'rspec' | 'pytest';

export interface Pace {
  testMs: number;
  bootMs: number;
}

export interface TestSource {
  name: string;
  statements: string[];
}

export interface Dialect {
  title: string;
  /** A command that prints the runner's version. */
  version: string[];
  /** The helper and the config. */
  support(pace: Pace): Record<string, string>;
  path(group: string): string;
  file(group: string, tests: TestSource[]): string;
  /** The expression for an environment variable. */
  variable(name: string): string;
  /** The same for reading one that may be unset, where that differs. */
  optionalVariable?(name: string): string;
  /** Fails if all of these are set. */
  refuteAll(expressions: string[]): string;
  /** The runner's own command for the whole suite. */
  plain(files: string[]): string[];
  /** The seed that gives mtbisect the order of that command. */
  seed?: number;
  /** Variables that every tool is given. */
  env?: Record<string, string>;
}

// The ledger lives in a closure, where no fingerprint looks: it stands for a native extension or a service.
const scriptHelper = ({ testMs, bootMs }: Pace): string => `const { appendFileSync } = require('node:fs');
const log = (entry) => appendFileSync(process.env.${TRACE_VARIABLE}, [process.pid, entry, Date.now() / 1000].join(' ') + '\\n');
const sleep = (ms) => ms && Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);
const ledger = (marks) => ({ mark: (name) => marks.add(name), marked: (name) => marks.has(name) });
sleep(${bootMs});
module.exports = { ...ledger(new Set()), work: (number) => void (log(number), sleep(${testMs})) };
`;

const rubyHelper = ({ testMs, bootMs }: Pace): string => `module App
  marks = []
  define_singleton_method(:mark) { |name| marks << name }
  define_singleton_method(:marked) { |name| marks.include?(name) }

  def self.work(number)
    File.write(ENV.fetch('${TRACE_VARIABLE}'), "#{Process.pid} #{number} #{Time.now.to_f}\\n", mode: 'a')
    sleep ${testMs / 1000} if ${testMs}.positive?
  end
end
sleep ${bootMs / 1000}
`;

const pythonHelper = ({ testMs, bootMs }: Pace): string => `import os
import sqlite3
import time

# Python's closures are searched, so the ledger lives in a native extension.
ledger = sqlite3.connect(':memory:', isolation_level=None)
ledger.execute('create table marks (name)')

def mark(name):
    ledger.execute('insert into marks values (?)', [name])

def marked(name):
    return ledger.execute('select 1 from marks where name = ?', [name]).fetchall()

def work(number):
    with open(os.environ['${TRACE_VARIABLE}'], 'a') as trace:
        trace.write(f'{os.getpid()} {number} {time.time()}\\n')
    time.sleep(${testMs / 1000})

time.sleep(${bootMs / 1000})
`;

function blocks(tests: TestSource[], open: (name: string) => string, close: string): string {
  return tests
    .map(({ name, statements }) => `  ${open(name)}\n    ${statements.join('\n    ')}\n  ${close}\n`)
    .join('');
}

function script(header: string): Pick<Dialect, 'path' | 'file' | 'variable' | 'refuteAll'> {
  return {
    path: (group) => `test/${group}.test.js`,
    file: (group, tests) =>
      `${header}\ndescribe('${group}', () => {\n${blocks(tests, (name) => `it('${name}', () => {`, '});')}});\n`,
    variable: (name) => `process.env.${name}`,
    refuteAll: (expressions) => `assert.ok(!(${expressions.join(' && ')}), 'polluted')`,
  };
}

const rubyVariable = (name: string): string => `ENV['${name}']`;

export const dialects: Record<RunnerName, Dialect> = {
  mocha: {
    title: 'Mocha',
    version: [process.execPath, 'node_modules/mocha/bin/mocha.js', '--version'],
    ...script("const assert = require('node:assert');\nconst App = require('../app.cjs');"),
    support: (pace) => ({ 'app.cjs': scriptHelper(pace), 'package.json': '{}' }),
    plain: () => [process.execPath, 'node_modules/mocha/bin/mocha.js', '--reporter', 'dot'],
  },
  vitest: {
    title: 'Vitest',
    version: [process.execPath, 'node_modules/vitest/vitest.mjs', '--version'],
    ...script(
      "import assert from 'node:assert';\nimport { describe, it } from 'vitest';\nimport App from '../app.cjs';",
    ),
    support: (pace) => ({
      'app.cjs': scriptHelper(pace),
      'package.json': '{ "type": "module" }',
      'vitest.config.js': "export default { cacheDir: '.cache', test: { isolate: false, maxWorkers: 1 } };\n",
    }),
    plain: () => [
      ...[process.execPath, 'node_modules/vitest/vitest.mjs', 'run', '--reporter=dot'],
      ...['--sequence.shuffle', `--sequence.seed=${SEED}`],
    ],
    seed: SEED,
  },
  minitest: {
    title: 'Minitest',
    version: ['ruby', '-rminitest', '-e', 'print Minitest::VERSION'],
    support: (pace) => ({ 'test/test_helper.rb': `require 'minitest/autorun'\n${rubyHelper(pace)}` }),
    path: (group) => `test/${group}_test.rb`,
    file: (group, tests) =>
      `require_relative 'test_helper'\nclass Test_${group} < Minitest::Test\n${blocks(tests, (name) => `def test_${name}`, 'end')}end\n`,
    variable: rubyVariable,
    refuteAll: (expressions) => `refute(${expressions.join(' && ')}, 'polluted')`,
    plain: (files) => ['ruby', '-e', files.map((file) => `require './${file}'`).join(';'), '--', '--seed', `${SEED}`],
    seed: SEED,
  },
  rspec: {
    title: 'RSpec',
    version: ['rspec', '--version'],
    support: (pace) => ({
      '.rspec': '--require spec_helper\n',
      'spec/spec_helper.rb': `RSpec.configure { |config| config.bisect_runner = :fork }\n${rubyHelper(pace)}`,
    }),
    path: (group) => `spec/${group}_spec.rb`,
    file: (group, tests) => `RSpec.describe '${group}' do\n${blocks(tests, (name) => `it '${name}' do`, 'end')}end\n`,
    variable: rubyVariable,
    refuteAll: (expressions) => `expect(${expressions.join(' && ')}).to be_falsey`,
    plain: () => ['rspec', '--seed', `${SEED}`],
    seed: SEED,
  },
  pytest: {
    title: 'pytest',
    version: ['pytest', '--version'],
    support: (pace) => ({ 'app.py': pythonHelper(pace), 'conftest.py': 'import app\n', 'pytest.ini': '[pytest]\n' }),
    path: (group) => `tests/test_${group}.py`,
    file: (group, tests) =>
      `import os\nimport app as App\n\nclass Test_${group}:\n${blocks(tests, (name) => `def test_${name}(self):`, '')}`,
    variable: (name) => `os.environ['${name}']`,
    optionalVariable: (name) => `os.environ.get('${name}')`,
    refuteAll: (expressions) => `assert not (${expressions.join(' and ')}), 'polluted'`,
    plain: () => ['pytest', '-q'],
    // A plugin that happens to be installed could shuffle the tests, or slow each start.
    env: { PYTEST_DISABLE_PLUGIN_AUTOLOAD: '1' },
  },
};
