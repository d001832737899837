import fs from 'node:fs';
import path from 'node:path';
import { execa } from 'execa';
import { expect, it, onTestFinished } from 'vitest';
import {
  beside,
  CHECK,
  group,
  mochaProject,
  mtbisect,
  POLLUTE,
  paste,
  reportOf,
  TAX_FILES,
} from '../../support/cli.js';
import { addedBy, mend } from '../../support/patches.js';
import { startPostgres } from '../../support/servers.js';

const read = (root: string, file: string) => fs.readFileSync(path.join(root, file), 'utf8');
const NEEDS_TAX = "if (!process.env.TAX) throw new Error('no tax');";

it('changes no file, and prints a command that does', async () => {
  const root = mochaProject(TAX_FILES);
  expect((await mtbisect(root, [])).stdout).toContain('With --fix,');
  const { stdout, exitCode } = await mtbisect(root, ['--fix', '-o', beside(root, 'report.md')]);
  expect([exitCode, read(root, 'test/a.test.js')]).toEqual([0, TAX_FILES['test/a.test.js']]);
  expect(stdout).not.toContain('With --fix,');
  expect(stdout).toMatch(/This patch mends 1 test:\n--- a\/test\/a.test.js\n.*A look finds the leaked state clean/s);
  expect(read(root, '../report.md')).toContain('```diff\n--- a/test/a.test.js');
  expect((await paste(root, /^git apply .*/m.exec(stdout)?.[0])).exitCode).toBe(0);
  expect((await paste(root, 'npm test')).exitCode).toBe(0);
});

it('covers every polluter, and gives a test that relied on the leak its own set-up', async () => {
  const root = mochaProject({
    'test/a.js': group('a', { polluter: POLLUTE }),
    'test/b.js': group('b', { another: POLLUTE }),
    'test/c.js': group('c', { relies: NEEDS_TAX }),
    'test/d.js': group('d', { victim: CHECK }),
  });
  expect((await mend(root)).report.patch?.files).toEqual(['test/a.js', 'test/b.js', 'test/c.js']);
});

it('gives a brittle test that a hunt finds the statement of its setter', async () => {
  const root = mochaProject({ 'test/a.js': group('a', { setter: `Math.abs(1); ${POLLUTE}`, brittle: NEEDS_TAX }) });
  const { report, exitCode, stories } = await reportOf(root, ['hunt', '--fix']);
  expect([exitCode, stories]).toEqual([1, ['brittle: brittle setter']]);
  const [cleanUp, setUp] = [
    ['afterEach(() => {', 'delete process.env.TAX;', '});'],
    ['it("brittle", async () => {', POLLUTE, NEEDS_TAX, '});'],
  ];
  expect(addedBy(report)).toEqual([...cleanUp, ...setUp]);
  expect(report.patch?.evidence).not.toContain('look');
});

it('has no patch where each breaks a test, and says what was tried', async () => {
  // The relying test wants the very object that the polluter has made.
  const root = mochaProject({
    'test/a.js': `const made = [];\n${group('a', {
      polluter: 'global.shop = {}; made.push(global.shop);',
      relies: "if (made.length !== 1 || made[0] !== global.shop) throw new Error('another shop');",
      victim: "if (global.shop) throw new Error('shop');",
    })}`,
  });
  const { stdout } = await mtbisect(root, ['--fix', '-o', beside(root, 'fix.patch')]);
  expect(stdout).toMatch(
    /No patch\. No change that was tried.*delete global\.shop;\s+relies then fails: another shop/s,
  );
  expect(read(root, '../fix.patch')).toBe('');
});

it('asks for a polluter that fails to be mended first', async () => {
  const root = mochaProject({
    'test/a.js': group('a', { polluter: `${POLLUTE} throw new Error('broken');`, victim: CHECK }),
  });
  const { report } = await reportOf(root, ['--fix']);
  expect([report.patch, report.findings.flatMap(({ fix }) => fix?.reason ?? [])]).toEqual([
    undefined,
    [expect.stringContaining('The culprit fails too')],
  ]);
});

it('shows no patch that only hides the leak', async () => {
  const root = mochaProject({
    'lib.js':
      'let count = 0, limit = 1;\nexports.hit = () => { count += 1; };\nexports.isOver = () => count >= limit;\nexports.reset = () => { limit = 9; };\n',
    'test/a.js': `const lib = require('../lib');\n${group('a', { polluter: 'lib.hit();', victim: "if (lib.isOver()) throw new Error('over');" })}`,
  });
  const { report, finding } = await reportOf(root, ['--fix']);
  expect(report.patch).toBeUndefined();
  expect(finding.fix?.tried).toContainEqual({
    change: expect.stringContaining('lib.reset()'),
    outcome: expect.stringContaining('still left changed'),
  });
});

it('calls no reset that could lead the tests back to real data', async () => {
  const root = mochaProject({
    'lib.js': `const fs = require('fs');
      const first = () => ({ dir: process.env.OUTSIDE + '/uploads', hits: 0 });
      let state = first();
      exports.setDir = (dir) => { state.dir = dir; };
      exports.hit = () => { state.hits += 1; };
      exports.hits = () => state.hits;
      exports.reset = () => { state = first(); };
      exports.purge = () => fs.rmSync(state.dir, { recursive: true, force: true });`,
    'test/a.js': `const lib = require('../lib');\n${group(
      'a',
      { polluter: 'lib.hit();', victim: "lib.purge(); if (lib.hits()) throw new Error('hits');" },
      "before(() => lib.setDir(require('fs').mkdtempSync(require('os').tmpdir() + '/up')));",
    )}`,
  });
  fs.mkdirSync(beside(root, 'uploads'));
  const { finding } = await reportOf(root, ['--fix']);
  expect([finding.leaks[0]?.proven, fs.existsSync(beside(root, 'uploads'))]).toEqual([true, true]);
});

it('writes through no link, patches nothing that Git ignores, and tries nothing in place', async () => {
  const linked = mochaProject({ ...TAX_FILES, '../outside.js': TAX_FILES['test/a.test.js'] });
  fs.rmSync(path.join(linked, 'test/a.test.js'));
  fs.symlinkSync(beside(linked, 'outside.js'), path.join(linked, 'test/a.test.js'));
  const ignored = mochaProject({ ...TAX_FILES, '.gitignore': 'test/\nnode_modules' });
  await execa('git', ['init', '--quiet'], { cwd: ignored });
  for (const root of [linked, ignored])
    expect((await reportOf(root, ['--fix'])).finding.fix).toEqual({
      mended: false,
      reason: expect.stringContaining('ignored by Git, behind a link'),
    });
  expect((await reportOf(mochaProject(TAX_FILES), ['--fix', '--in-place'])).finding.fix?.reason).toContain(
    'only in a copy',
  );
});

it('puts no value of the environment into a patch', async () => {
  const env = { SHOP_TOKEN: 'Zq7Wm2Kx9Lp8Hs3v' };
  const root = mochaProject({
    'test/a.js': group('a', {
      polluter: 'delete process.env.SHOP_TOKEN;',
      victim: "if (!process.env.SHOP_TOKEN) throw new Error('none');",
    }),
  });
  const { added, stdout } = await mend(root, [], { env });
  expect(added).toContain('process.env.SHOP_TOKEN = originalShopToken;');
  expect(stdout).not.toContain(env.SHOP_TOKEN);
});

it('has no patch whose lines would show a secret of the source', async () => {
  const token = 'Zq7Wm2Kx9Lp8Hs3vT5nB';
  const root = mochaProject({
    'test/a.js': group('a', {
      polluter: `process.env.SHOP_TOKEN = '${token}';`,
      victim: "if (process.env.SHOP_TOKEN) throw new Error('set');",
    }),
  });
  const { stdout, finding } = await reportOf(root, ['--fix']);
  expect(finding.fix?.tried?.[0]?.outcome).toContain('would show a secret');
  expect(stdout).not.toContain(token);
});

it("removes the polluter's row, and keeps the user's", async () => {
  const postgres = await startPostgres();
  onTestFinished(() => postgres.stop());
  await postgres.run('postgres', 'create database shop_test');
  await postgres.run('shop_test', "create table books (title text); insert into books values ('Mine')");
  const head =
    "const db = new (require('pg').Pool)({ connectionString: process.env.DATABASE_URL }); after(() => db.end());";
  const tests = {
    polluter: 'await db.query("insert into books (title) values (\'Tides\')");',
    victim: "if ((await db.query('select * from books')).rowCount > 1) throw new Error('books');",
  };
  const root = mochaProject({ 'test/a.js': `${head}\n${group('a', tests)}` });
  const { added } = await mend(root, [], { env: { DATABASE_URL: postgres.url('shop_test') } });
  expect(added.join()).toContain("delete from books where title = 'Tides'");
  expect(await postgres.run('shop_test', 'select title from books')).toBe('Mine');
});

it('stops with the budget, and then claims nothing', async () => {
  const slowWhenPatched =
    "if (/afterEac[h]/.test(require('fs').readFileSync(__filename, 'utf8'))) before(function (done) { this.timeout(0); setTimeout(done, 1e6); });";
  const root = mochaProject({
    'test/a.js': group('a', { polluter: POLLUTE, victim: CHECK }).replace('\n', `\n${slowWhenPatched}\n`),
  });
  await reportOf(root, ['--all']);
  const { report, finding } = await reportOf(root, ['--fix', '--budget', '20s']);
  expect([report.stopped, report.patch, finding.verdict, finding.fix?.reason]).toEqual([
    'budget',
    undefined,
    'polluted',
    expect.stringContaining('ended before'),
  ]);
});

it.each([
  [['-o', 'fix.patch'], 'only --fix'],
  [['--fix', '--no-explain'], 'cannot be used with'],
])('refuses %j', async (args, words) => {
  const { exitCode, stderr } = await mtbisect(mochaProject(TAX_FILES), args);
  expect([exitCode, stderr]).toEqual([2, expect.stringContaining(words)]);
});
