import { describe, expect, it } from 'vitest';
import { CHECK, group, mochaProject, POLLUTE, reportOf } from '../../support/cli.js';
import { createProject } from '../../support/project.js';

/** Holds one of two workers until the victim has run, so that the other gets both the polluter and the victim. */
const [IO, FLAG] = ["(await import('node:fs'))", "process.env.OUTSIDE + '/done'"];
const FILES = {
  'test/a.test.js': group('a', {
    slow: `while (!${IO}.existsSync(${FLAG})) await new Promise((done) => setTimeout(done, 20)); /*${' '.repeat(900)}*/`,
  }),
  'test/b.test.js': group('b', { polluter: `${POLLUTE} /*${' '.repeat(400)}*/` }),
  'test/c.test.js': group('c', { victim: `${IO}.writeFileSync(${FLAG}, ''); ${CHECK}` }),
};

describe('a parallel run', () => {
  it.each([
    ['Mocha', () => mochaProject({ ...FILES, '.mocharc.json': '{ "parallel": true, "jobs": 2, "timeout": 0 }' })],
    // Vitest hands out the largest file first.
    [
      'Vitest',
      () =>
        createProject({
          ...FILES,
          'vitest.config.mjs':
            'export default { test: { globals: true, isolate: false, maxWorkers: 2, testTimeout: 0 } };',
        }),
    ],
  ])("is bisected within the victim's lane, on %s", async (_, project) => {
    const { stories, finding } = await reportOf(project(), ['--no-explain']);
    expect([stories, finding.suspects]).toEqual([['victim: polluted polluter'], 1]);
  });

  it("is a race when Minitest's threads have to overlap", async () => {
    const root = createProject({
      'test/lock_test.rb': `require 'minitest/autorun'
class LockTest < Minitest::Test
  parallelize_me!
  def wait = 20.times { sleep 0.01 unless Thread.current == Thread.main || yield }
  def test_holds = ($held = true; wait { $seen }; $held = false)
  def test_victim = (wait { $held }; clash = $held && !$seen; $seen = true; refute clash, 'in use')
end`,
    });
    const { stories, finding } = await reportOf(root, ['--no-explain', '--runner', 'minitest', 'test'], {
      env: { MT_CPU: '2' },
    });
    expect([stories, finding.race]).toEqual([['test_victim: race'], { files: ['test/lock_test.rb'] }]);
  });
});
