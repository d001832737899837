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

  it('runs its own orders before it diagnoses a broken test, and does not repeat them for that', async () => {
    const root = mochaProject({
      'test/a.js': group('a', { victim: CHECK, broken: "throw new Error('no');", polluter: POLLUTE }),
    });
    const { stories, stderr } = await hunt(root);
    expect(stories).toEqual(['broken: fails-alone', 'victim: polluted polluter']);
    expect(stderr.match(/(?<=Diagnosing a › )\w+/g)).toEqual(['victim', 'broken']);
    // Only the two shuffles are new.
    expect(stderr.match(/another order of the suite/g)?.length).toBeLessThanOrEqual(2);
  });

  it('finds the victims of a known polluter that its cleaners hide', async () => {
    const cleaners = Object.fromEntries([...'abcdefghijklmnopqrst'].map((name) => [name, 'delete process.env.TAX;']));
    const root = mochaProject({
      'test/a.test.js': group('a', { hidden: CHECK }),
      'test/b.test.js': group('b', { first: 'delete process.env.TAX;', near: CHECK, polluter: POLLUTE, ...cleaners }),
    });
    expect((await hunt(root)).stories).toEqual(['near: polluted polluter', 'hidden: polluted polluter']);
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

describe("a hunt's gate", () => {
  const commit = (cwd: string) =>
    execa('sh', ['-c', 'git init -q && git add test && git -c user.name=t -c user.email=t@example.test commit -qm a'], {
      cwd,
    });

  it('does not pass when the budget ends before any order, also after a merge', async () => {
    const root = mochaProject({ 'test/a.js': "it('waits', (done) => void setTimeout(done, 60000)).timeout(0);" });
    const { exitCode, stdout, stderr } = await mtbisect(root, ['hunt', '--budget', '1s', '-o', '../a.json']);
    expect([exitCode, stderr]).toEqual([2, expect.stringContaining('larger --budget')]);
    expect(stdout).not.toContain('✔');
    expect((await mtbisect(root, ['merge', '../a.json'])).exitCode).toBe(2);
  });

  it('does not count an order that ran no test', async () => {
    const once = "const mark = process.env.OUTSIDE + '/mark'; require('fs').mkdirSync(mark);";
    const root = mochaProject({ 'test/a.js': once + group('a', { one: '', two: '' }) });
    const { exitCode, report } = await hunt(root);
    expect([exitCode, report.hunt?.orders]).toEqual([2, 1]);
  });

  it('holds for a suite that litters its own folder', async () => {
    const root = mochaProject({
      'test/a.js': group('a', { victim: CHECK, polluter: POLLUTE }, "require('fs').mkdirSync('outbox');"),
    });
    const { exitCode, stories, finding, report } = await hunt(root);
    expect([exitCode, stories, finding.notes]).toEqual([1, ['victim: polluted polluter'], []]);
    expect(report.notes).toEqual([expect.stringContaining('not installed')]);
  });

  it('closes on a new polluter whose victim has an old one in the baseline', async () => {
    const root = mochaProject({
      'test/a.js': group('a', { victim: CHECK }),
      'test/b.js': group('b', { old: POLLUTE }),
    });
    await commit(root);
    await hunt(root, '-o', '../baseline.json');
    writeFiles(root, { 'test/c.js': group('c', { newcomer: POLLUTE }) });
    const { exitCode, stories } = await hunt(root, '--changed', 'HEAD', '--baseline', '../baseline.json');
    expect([exitCode, stories]).toEqual([1, ['victim: polluted newcomer']]);
  });
});
