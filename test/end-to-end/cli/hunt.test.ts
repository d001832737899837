import fs from 'node:fs';
import path from 'node:path';
import { execa } from 'execa';
import { describe, expect, it } from 'vitest';
import { CHECK, group, mochaProject, mtbisect, POLLUTE, reportOf } from '../../support/cli.js';
import { writeFiles } from '../../support/project.js';

/** All of it passes in the default order. */
const FILES = {
  'test/a.test.js': group('a', { victim: CHECK, setter: 'globalThis.ready = 1;' }),
  'test/b.test.js': group('b', {
    dependent: "if (!globalThis.ready) throw new Error('not ready');",
    polluter: POLLUTE,
  }),
};
const FOUND = ['dependent: brittle setter', 'victim: polluted polluter'];
const hunt = (root: string, ...args: string[]) => reportOf(root, ['hunt', '--no-explain', ...args]);

describe('hunt', () => {
  it('finds polluted and brittle tests, and three merged shards find the same', async () => {
    const root = mochaProject(FILES);
    const whole = await hunt(root, '-o', '../all.json');
    expect([whole.exitCode, whole.stories, whole.report.hunt?.pairs]).toEqual([1, FOUND, 1]);

    const reports = ['1', '2', '3'].map((shard) => `../${shard}.json`);
    for (const [at, file] of reports.entries()) await hunt(root, '--shard', `${at + 1}/3`, '-o', file);
    const merged = await reportOf(root, ['merge', ...reports]);
    expect([merged.exitCode, merged.report.findings]).toEqual([1, whole.report.findings]);
    expect(await mtbisect(root, ['merge', ...reports.slice(1)])).toMatchObject({
      exitCode: 2,
      stderr: expect.stringContaining('Missing: shard 1/3'),
    });
    expect((await mtbisect(root, ['merge', ...reports, '../1.json'])).stderr).toContain('twice');

    expect((await hunt(root, '--baseline', '../all.json')).exitCode).toBe(0);
    fs.writeFileSync(
      path.join(root, '../half.json'),
      JSON.stringify({ ...whole.report, findings: whole.report.findings.slice(1) }),
    );
    const gated = await reportOf(root, ['merge', ...reports, '--baseline', '../half.json']);
    expect([gated.exitCode, gated.report.findings.map(({ known }) => known)]).toEqual([1, [undefined, true]]);
  });

  it('passes a clean suite, and says how much it covered', async () => {
    const { exitCode, stdout } = await mtbisect(
      mochaProject({ 'test/a.js': group('a', { one: '', two: '' }), 'test/b.js': group('b', { three: '' }) }),
      ['hunt'],
    );
    expect([exitCode, stdout]).toEqual([
      0,
      expect.stringMatching(/Ran 3 tests in \d+ orders, covering 100% .*\n.*Found 0 /),
    ]);
  });

  it('keeps to the files that a branch touched', async () => {
    const root = mochaProject({
      ...FILES,
      'test/b.test.js': group('b', { bystander: '' }),
      '.gitignore': 'node_modules',
    });
    await execa(
      'sh',
      ['-c', 'git init -q && git add -A && git -c user.name=test -c user.email=test@example.test commit -qm start'],
      { cwd: root },
    );
    expect((await hunt(root, '--changed', 'HEAD')).report.notes).toEqual(['No test file has changed.']);
    writeFiles(root, { 'test/c.test.js': group('c', { newcomer: POLLUTE }) });
    expect((await hunt(root, '--changed', 'HEAD')).stories).toEqual(['victim: polluted newcomer']);
    expect((await mtbisect(root, ['hunt', '--changed=--output=x'])).exitCode).toBe(2);
  });
});
