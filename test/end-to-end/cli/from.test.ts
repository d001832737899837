import fs from 'node:fs';
import path from 'node:path';
import { execa } from 'execa';
import { describe, expect, it } from 'vitest';
import { CHECK, group, mochaProject, mtbisect, POLLUTE, parseReport, reportOf, story } from '../../support/cli.js';
import { createProject } from '../../support/project.js';

/** It fails only when CI names its files in another order than the default. */
const FILES = {
  'test/a.test.js': group('a', { victim: CHECK }),
  'test/b.test.js': group('b', { other: '', polluter: POLLUTE }),
};
const CI_COMMAND = ['node_modules/.bin/mocha', 'test/b.test.js', 'test/a.test.js'];
const FOUND = ['victim: polluted polluter'];
const runInCi = (root: string, ...more: string[]) =>
  execa(CI_COMMAND[0] ?? '', [...CI_COMMAND.slice(1), ...more], { cwd: root, reject: false, env: { NO_COLOR: '1' } });

describe('--from', () => {
  it('forces the order of a log from stdin, reports what has gone, and writes two formats', async () => {
    const { stdout: input } = await runInCi(
      mochaProject({ ...FILES, 'test/b.test.js': group('b', { 'old name': '', polluter: POLLUTE }) }),
    );
    const root = mochaProject(FILES);
    const { exitCode, stdout } = await mtbisect(
      root,
      ['--from', '-', '--no-explain', '-o', 'out/r.json', '-o', 'out/r.md'],
      { input },
    );
    expect(exitCode).toBe(0);
    expect(stdout).toContain('Taken from the log: mocha, no seed, 1 failing test, the order of 3 tests.');
    expect(stdout).toMatch(/1 test of the CI run is not here .*: b old name/);
    expect(parseReport(fs.readFileSync(path.join(root, 'out/r.json'), 'utf8')).findings.map(story)).toEqual(FOUND);
    expect(fs.readFileSync(path.join(root, 'out/r.md'), 'utf8')).toContain('`b › polluter` at `test/b.test.js:3`');
  });

  it('takes a JUnit file from another machine', async () => {
    const { stdout: input } = await runInCi(mochaProject(FILES), '-R', 'xunit');
    expect((await reportOf(mochaProject(FILES), ['--from', '-', '--no-explain'], { input })).stories).toEqual(FOUND);
  });

  it('replays a recording on another checkout, and recording changes neither output nor status', async () => {
    const ci = mochaProject(FILES);
    const recorded = await mtbisect(ci, ['record', '--', ...CI_COMMAND]);
    const plain = await runInCi(ci);
    const timeless = (text: string) => text.replace(/ \(\d+m?s\)/g, '');
    expect([recorded.exitCode, timeless(recorded.stdout), recorded.stderr]).toEqual([
      plain.exitCode,
      timeless(plain.stdout),
      '',
    ]);
    const recording = path.join(ci, 'mtbisect-recording.json');
    expect(fs.readFileSync(recording, 'utf8')).not.toContain(ci);
    expect((await reportOf(mochaProject(FILES), ['--from', recording, '--no-explain'])).stories).toEqual(FOUND);
  });

  it('tries the default order for a log with no seed and no order', async () => {
    const root = mochaProject({ 'test/a.test.js': group('a', { polluter: POLLUTE, victim: CHECK }) });
    const input = '  .!\n  1 passing (3ms)\n  1 failing\n  1) a\n       victim:\n     Error';
    const { stories } = await reportOf(root, ['--from', '-', '--no-explain'], { input });
    expect(stories).toEqual(FOUND);
  });

  it("diagnoses each package's run, and takes no shard and no idle seed over", async () => {
    const inOrder = group('a', { polluter: POLLUTE, victim: CHECK });
    const root = createProject({
      'package.json': '{ "workspaces": ["packages/*"] }',
      'packages/api/package.json':
        '{ "name": "api", "scripts": { "test": "jest --shard=2/2" }, "jest": { "transform": {} } }',
      'packages/api/test/a.test.js': inOrder,
      'packages/web/package.json': '{ "name": "web", "scripts": { "test": "mocha" } }',
      'packages/web/test/a.test.js': inOrder,
    });
    // With --randomize, this seed puts the victim first.
    const api = 'FAIL test/a.test.js\n  ● a › victim\nSeed: 2\nTest Suites: 1 failed, 1 total'.replace(
      /^/gm,
      'api:test: ',
    );
    const alone = await reportOf(root, ['--from', '-', '--no-explain', '--', '--shard', '2/2'], { input: api });
    expect([alone.stories, alone.report.seed]).toEqual([FOUND, null]);
    expect(alone.finding.reproduce?.command).not.toContain('shard');

    const input = `${api}\n${'  1 failing\n  1) a victim:'.replace(/^/gm, 'web:test: ')}`;
    const { report } = await reportOf(root, ['--from', '-', '--no-explain'], { input });
    expect(report.findings.map(({ victim, verdict }) => `${victim.file} ${verdict}`)).toEqual([
      'packages/api/test/a.test.js polluted',
      'packages/web/test/a.test.js polluted',
    ]);
  });

  it('says that a log has only green runs', async () => {
    expect(await mtbisect(mochaProject(FILES), ['--from', '-'], { input: '  2 passing (3ms)' })).toMatchObject({
      exitCode: 2,
      stderr: expect.stringContaining('No test failed in the log'),
    });
  });
});
