import fs from 'node:fs';
import { execa } from 'execa';
import { describe, expect, it, onTestFinished } from 'vitest';
import { Launcher } from '../../../src/probe/launcher.js';
import { runners } from '../../../src/runners/registry.js';
import { Workspace } from '../../../src/system/workspace.js';
import { beside, executable, group, mochaProject, mtbisect, start } from '../../support/cli.js';
import { outcomes } from '../../support/jobs.js';
import { createProject } from '../../support/project.js';
import { DEBIAN_PYTEST, NO_PLUGINS } from '../../support/python.js';

const polling = { timeout: 60_000, interval: 20 };

/** What the tests and hooks of a project have logged. */
function logOf(root: string, name = 'log') {
  return fs.existsSync(beside(root, name)) ? fs.readFileSync(beside(root, name), 'utf8').split('\n').slice(0, -1) : [];
}

function isRunning(pid: string | number) {
  try {
    return !/\) Z /.test(fs.readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}

const LOG_JS = "const log = (text) => require('fs').appendFileSync(process.env.OUTSIDE + '/log', text + '\\n');";
const LOG_RUBY = "def log(text) = File.write(ENV['OUTSIDE'] + '/log', text + \"\\n\", mode: 'a')";
const WAIT_JS = 'new Promise((resolve) => setTimeout(resolve, 600_000))';
const BLOCK_JS = 'Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0)';

/** In each suite the first test hangs, or with FAIL fails. The second must never run. */
const script = (head: string, hang = WAIT_JS) => `${head}
${LOG_JS}
describe('group', () => {
  afterEach(() => { log('each'); });
  afterAll(async () => { await new Promise((resolve) => setTimeout(resolve, 20)); log('all'); });
  it('first', async () => { log('first'); if (process.env.FAIL) throw new Error('no'); await ${hang}; });
  it('second', () => { log('second'); });
});`;
const GLOBAL_JS = `${LOG_JS} module.exports = async () => log('global');`;
const VITEST = {
  'global.mjs': `import fs from 'node:fs';
    export const teardown = () => fs.appendFileSync(process.env.OUTSIDE + '/log', 'global\\n');`,
  'vitest.config.mjs': "export default { test: { globals: true, testTimeout: 0, globalSetup: './global.mjs' } };",
};
const MOCHA = {
  'test/a.js': script('const afterAll = after;'),
  'global.js': `${LOG_JS} exports.mochaGlobalTeardown = () => log('global');`,
  '.mocharc.json': '{ "timeout": 0, "require": "./global.js" }',
};
const JEST = {
  'a.test.js': script('jest.setTimeout(600_000);'),
  'global.js': GLOBAL_JS,
  'jest.config.js': "module.exports = { globalTeardown: './global.js', transform: {} };",
};

interface Suite {
  runner: string;
  /** The test file comes first. */
  files: Record<string, string>;
  argv?: string[];
}

const PYTEST: Suite = {
  runner: 'pytest',
  argv: [...DEBIAN_PYTEST, ...NO_PLUGINS],
  files: {
    'test_a.py': `import os, time, unittest
from conftest import log
class Group(unittest.TestCase):
    def tearDown(self): log("each")
    @classmethod
    def tearDownClass(cls): log("all")
    def test_first(self):
        log("first")
        assert "FAIL" not in os.environ
        time.sleep(600)
    def test_second(self): log("second")
`,
    'conftest.py': `import os, pytest
def log(text):
    with open(os.environ["OUTSIDE"] + "/log", "a") as file: print(text, file=file)
@pytest.fixture(scope="session", autouse=True)
def everything():
    yield
    log("global")
`,
  },
};

const SUITES: Suite[] = [
  { runner: 'mocha', files: MOCHA },
  { runner: 'jest', files: JEST },
  { runner: 'vitest', files: { 'a.test.js': script(''), ...VITEST } },
  {
    runner: 'jasmine',
    files: {
      'spec/a.spec.js': `${script('jasmine.DEFAULT_TIMEOUT_INTERVAL = 600_000;')} afterAll(() => log('global'));`,
      'spec/support/jasmine.json': '{ "spec_dir": "spec", "spec_files": ["*.spec.js"], "env": { "random": false } }',
    },
  },
  {
    runner: 'node',
    files: {
      'a.test.js': `${script("const { describe, it, afterEach, after: afterAll } = require('node:test');")}
        afterAll(() => log('global'));`,
    },
  },
  {
    runner: 'bun',
    files: {
      'a.test.js': `${script("import { describe, it, afterEach, afterAll, setDefaultTimeout } from 'bun:test';\nsetDefaultTimeout(600_000);")}
        afterAll(() => log('global'));`,
    },
  },
  {
    runner: 'minitest',
    files: {
      'test/a_test.rb': `require 'minitest/autorun'
${LOG_RUBY}
Minitest.after_run { log('all'); log('global') }
class GroupTest < Minitest::Test
  i_suck_and_my_tests_are_order_dependent!
  def teardown = log('each')
  def test_first = (log('first'); ENV['FAIL'] ? flunk : sleep(600))
  def test_second = log('second')
end`,
    },
  },
  {
    runner: 'rspec',
    files: {
      'spec/a_spec.rb': `${LOG_RUBY}
RSpec.configure { |config| config.after(:suite) { log('global') } }
RSpec.describe 'group' do
  after { log('each') }
  after(:context) { log('all') }
  it('first') { log('first'); ENV['FAIL'] ? raise('no') : sleep(600) }
  it('second') { log('second') }
end`,
    },
  },
  PYTEST,
];
const TORN_DOWN = ['first', 'each', 'all', 'global'];

async function open({ runner, files: sources, argv }: Suite) {
  const root = createProject({ 'package.json': '{}', ...sources });
  const files = Object.keys(sources).slice(0, 1);
  const command = argv && { argv, env: {}, text: argv.join(' '), shell: false };
  const adapter = await runners
    .find(({ name }) => name === runner)
    ?.open({ root, files, command, args: [], loadPath: [] });
  if (!adapter) throw new Error(`${runner} is not in the registry`);
  const workspace = new Workspace();
  onTestFinished(() => workspace.close());
  const env = { OUTSIDE: beside(root, '') };
  // The limit falls once the first test runs, however long the start takes.
  const limits = {
    get total() {
      return logOf(root).includes('first') ? 0 : undefined;
    },
  };
  const job = { mode: 'suite' as const, files, steps: [] };
  return { root, adapter, job, launcher: new Launcher({ adapter, root, workspace }), options: { env, limits } };
}

describe.each(SUITES)('$runner', (suite) => {
  it('tears down after a test that hangs, which still counts as unfinished', async () => {
    const { root, launcher, job, options } = await open(suite);
    const run = await launcher.run(job, options);
    expect(logOf(root), run.output).toEqual(TORN_DOWN);
    expect([outcomes(run), run.errors]).toEqual([[expect.stringMatching(/first \(unfinished\)$/)], []]);
    expect(run.exit.timedOut).toBe(true);
  });

  it('tears down after the victim has failed', async () => {
    const { root, launcher, job, options } = await open(suite);
    const run = await launcher.run({ ...job, stopAfter: 'first' }, { env: { ...options.env, FAIL: '1' } });
    expect(logOf(root), run.output).toEqual(TORN_DOWN);
  });
});

describe('a run that is over its limits', () => {
  const boot = (line: string) => ({ ...PYTEST.files, 'conftest.py': `${PYTEST.files['conftest.py']}${line}\n` });
  const HELPER = `${LOG_RUBY}\nat_exit { log('exit') }`;

  it.each<Suite>([
    { ...PYTEST, files: boot('import atexit; atexit.register(log, "exit")') },
    {
      runner: 'rspec',
      files: { ...SUITES.find(({ runner }) => runner === 'rspec')?.files, '.rspec': '-r ./boot', 'boot.rb': HELPER },
    },
  ])('tears down in a fork of $runner, whose warm process then runs its exit handlers', async (suite) => {
    const { root, launcher, job, options } = await open(suite);
    const run = await launcher.runOn(launcher.startWarm({ files: job.files }, options), job, options);
    expect(logOf(root), run.output).toEqual([...TORN_DOWN, 'exit']);
  });

  it.each([
    { runner: 'mocha', files: MOCHA },
    { runner: 'jest', files: JEST },
  ])('tears down in a printed command of $runner', async (suite) => {
    const { root, launcher, options } = await open(suite);
    const run = await launcher.observeTyped({ argv: [`node_modules/.bin/${suite.runner}`], env: {} }, options);
    expect(logOf(root), run.output).toEqual(TORN_DOWN);
  });

  it('still has its global teardown where a test blocks its worker', async () => {
    const files = { 'a.test.js': script('', BLOCK_JS), ...VITEST };
    const { root, launcher, job, options } = await open({ runner: 'vitest', files });
    await launcher.run(job, options);
    expect(logOf(root)).toEqual(['first', 'global']);
  });

  it('fails a test that never calls `done`', async () => {
    const source = MOCHA['test/a.js'].replace(
      /it\('first'.*/,
      "it('first', (done) => { log('first'); setInterval(Date, 1000); });",
    );
    const { root, launcher, job, options } = await open({ runner: 'mocha', files: { ...MOCHA, 'test/a.js': source } });
    await launcher.run(job, options);
    expect(logOf(root)).toEqual(TORN_DOWN);
  });
});

describe('mtbisect', () => {
  async function started(root: string, args: string[], line = 'first') {
    const running = start(root, args);
    await expect.poll(() => logOf(root), polling).toContain(line);
    return { running };
  }

  it.each([[[]], [['replay', 'test/a.js > group > first', 'test/a.js > group > second']]])(
    'lets the runner tear down on Ctrl-C, with %j',
    async (args) => {
      const root = mochaProject(MOCHA);
      const { running } = await started(root, args);
      running.kill('SIGINT');
      expect([(await running).exitCode, logOf(root)]).toEqual([130, TORN_DOWN]);
    },
  );

  it('does not wait for the teardown after a second Ctrl-C', async () => {
    const endless = `${LOG_JS} exports.mochaGlobalTeardown = async () => {
      log('global');
      for (let turn = 0; turn < 300; turn++) await new Promise((resolve) => setTimeout(resolve, 100, console.log(turn)));
      log('finished');
    };`;
    const root = mochaProject({ ...MOCHA, 'global.js': endless });
    const { running } = await started(root, []);
    running.kill('SIGINT');
    await expect.poll(() => logOf(root), polling).toContain('global');
    running.kill('SIGINT');
    expect([(await running).exitCode, logOf(root)]).toEqual([130, TORN_DOWN]);
  });

  it.each(SUITES)('has $runner tear down after kill -9', async ({ runner, files, argv }) => {
    const root = createProject({ 'package.json': '{}', ...files });
    const command = argv ? ['--cmd', argv.join(' ')] : [];
    const { running } = await started(root, ['--runner', runner, ...command, ...Object.keys(files).slice(0, 1)]);
    running.kill('SIGKILL');
    await running;
    await expect.poll(() => logOf(root), polling).toEqual(TORN_DOWN);
  });

  const GUARDED = `${LOG_JS} process.on('SIGINT', () => setTimeout(() => process.exit(log('cleaned')), 50));
    log('began'); setInterval(Date, 1000);`;

  it.each([
    [['--reset', 'node guarded.js; true']],
    [['--runner', 'command', '--cmd', 'node guarded.js {files}', 'test/a.js']],
  ])('sends SIGINT to a command that has no agent, and waits for it: %j', async (args) => {
    const root = mochaProject({ ...MOCHA, 'guarded.js': GUARDED });
    const { running } = await started(root, args, 'began');
    running.kill('SIGTERM');
    await running;
    expect(logOf(root)).toEqual(['began', 'cleaned']);
  });

  it('lets a warm process run its exit handlers at the end', async () => {
    const files = {
      'conftest.py': `${PYTEST.files['conftest.py']}import atexit; atexit.register(log, "exit")\n`,
      'test_a.py': 'def test_fine(): pass\n',
    };
    const root = createProject(files);
    await mtbisect(root, ['--cmd', PYTEST.argv?.join(' ') ?? '']);
    expect(logOf(root).at(-1)).toBe('exit');
  });
});

describe('a child with its own session and environment, whose parent is gone', () => {
  const ORPHAN = `require('child_process').execFileSync('/bin/sh',
    ['-c', 'setsid sleep 600 </dev/null >/dev/null 2>&1 & echo $! >> "$0"', process.env.OUTSIDE + '/orphans'], { env: {} });`;
  const project = (more: string) =>
    mochaProject({ 'test/a.js': group('a', { first: `${ORPHAN} ${more}` }), '.mocharc.json': '{ "timeout": 0 }' });

  it('ends with the run', async () => {
    const root = project('');
    await mtbisect(root, []);
    expect(logOf(root, 'orphans')).not.toEqual([]);
    await expect.poll(() => logOf(root, 'orphans').filter(isRunning), polling).toEqual([]);
  });

  it('ends after kill -9, unlike the processes of another run and of the user', async () => {
    const [root, other] = [project(`await ${WAIT_JS};`), project(`await ${WAIT_JS};`)];
    const [running, bystander] = [start(root, []), start(other, [])];
    const users = execa('sleep', ['600'], { reject: false });
    onTestFinished(async () => {
      for (const process of [users, bystander]) process.kill();
      await bystander;
    });
    await expect.poll(() => [root, other].map((each) => logOf(each, 'orphans').length), polling).toEqual([1, 1]);
    running.kill('SIGKILL');
    await expect.poll(() => logOf(root, 'orphans').filter(isRunning), polling).toEqual([]);
    expect([...logOf(other, 'orphans'), users.pid ?? 0].map(isRunning)).toEqual([true, true]);
  });

  it('ends where a test runs mtbisect, and leaves it running', async () => {
    const inner = project(`await ${WAIT_JS};`);
    const options = `{ cwd: ${JSON.stringify(inner)}, env: { PATH: process.env.PATH, OUTSIDE: process.env.OUTSIDE }, detached: true, stdio: 'ignore' }`;
    const nest = `require('child_process').spawn(${JSON.stringify(executable)}, ['replay', 'test/a.js > a > first'], ${options});
      while (!require('fs').existsSync(process.env.OUTSIDE + '/orphans')) await new Promise((go) => setTimeout(go, 20));`;
    const root = mochaProject({ 'test/a.js': group('a', { nest }), '.mocharc.json': '{ "timeout": 0 }' });
    await mtbisect(root, []);
    expect(logOf(root, 'orphans')).not.toEqual([]);
    await expect.poll(() => logOf(root, 'orphans').filter(isRunning), polling).toEqual([]);
  });
});
