import fs from 'node:fs';
import path from 'node:path';
import { execa } from 'execa';
import { describe, expect, it } from 'vitest';
import { CHECK, group, mochaProject, mtbisect, POLLUTE, parseReport, reportOf, story } from '../../support/cli.js';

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

  it('refuses a log with no seed and no order', async () => {
    const root = mochaProject(FILES);
    const { stdout: input } = await runInCi(root, '-R', 'dot');
    expect(await mtbisect(root, ['--from', '-'], { input })).toMatchObject({
      exitCode: 2,
      stderr: expect.stringContaining('neither a seed nor the order'),
    });
  });
});
