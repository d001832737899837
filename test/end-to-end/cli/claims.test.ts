// Sentences of the report that are easy to get wrong.
import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { beside, CHECK, group, mochaProject, mtbisect, POLLUTE, reportOf, TAX_FILES } from '../../support/cli.js';
import { createProject, toolchain, writeFiles } from '../../support/project.js';

const QUICK = ['--no-explain'];
const NEEDS_TAX = "if (!process.env.TAX) throw new Error('no tax');";
/** Whether the runner was started with our agent in it. */
const UNDER_AGENT = "Object.keys(require.cache).some((file) => file.includes('/agents/node/'))";

describe('verify', () => {
  it('does not pass a fix that breaks a test, or whose culprit does not run', async () => {
    const root = mochaProject({ 'test/a.js': group('a', { polluter: POLLUTE, relying: NEEDS_TAX, victim: CHECK }) });
    await mtbisect(root, [...QUICK, '-o', '../r.json']);

    writeFiles(root, { 'test/a.js': group('a', { polluter: '', relying: NEEDS_TAX, victim: CHECK }) });
    const broken = await reportOf(root, ['verify', '../r.json']);
    expect([broken.exitCode, broken.report.checks?.[0]?.status]).toEqual([1, 'gone']);
    expect(broken.report.newFailures).toMatchObject([{ victim: { name: ['a', 'relying'] } }]);

    writeFiles(root, { 'test/a.js': group('a', { relying: '', victim: CHECK }) });
    const { exitCode, report } = await reportOf(root, ['verify', '../r.json']);
    expect([exitCode, report.checks]).toMatchObject([
      1,
      [{ status: 'did-not-run', missing: { name: ['a', 'polluter'] } }],
    ]);
  });

  it('refuses a report by its size', async () => {
    const root = mochaProject({ '../r.json': '' });
    fs.truncateSync(beside(root, 'r.json'), 300_000_000);
    expect(await mtbisect(root, ['verify', '../r.json'])).toMatchObject({
      exitCode: 2,
      stderr: expect.stringContaining('larger than 200 MB'),
    });
  });
});

describe('a failure that comes only under mtbisect', () => {
  it('is not called broken, unlike one that comes anywhere', async () => {
    const root = mochaProject({
      'test/a.js': group('a', { sound: `if (${UNDER_AGENT}) throw new Error('watched');`, broken: 'null.total;' }),
    });
    const { stories, report } = await reportOf(root, QUICK);
    expect(stories.toSorted()).toEqual(['broken: fails-alone', 'sound: inconclusive']);
    expect(report.findings.flatMap(({ notes }) => notes)).toContainEqual(
      expect.stringMatching(/the fault is mtbisect's.*This command passed: .*mocha/),
    );
  });

  it('does not send the user to mend a file that loads', async () => {
    const root = mochaProject({ 'test/a.js': `if (${UNDER_AGENT}) process.exit(3);\n${group('a', { sound: '' })}` });
    const { stdout, stderr } = await mtbisect(root, QUICK);
    expect(stdout + stderr).toContain('The fault is not in test/a.js');
    expect(stdout + stderr).not.toMatch(/mend that file/i);
  });
});

describe('nothing that was seen is dropped', () => {
  it.each([
    ['a test', group('a', { exits: 'process.exit(1);' })],
    ['a hook, with status 0', group('a', { passes: '' }, 'after(() => process.exit(0));')],
  ])('the tests that never ran after an exit in %s', async (_, source) => {
    const root = mochaProject({ 'test/a.js': source, 'test/b.js': group('b', { later: '' }) });
    const { report } = await reportOf(root, QUICK);
    expect(report.notes).toContainEqual(expect.stringMatching(/1 test never ran: .*b › later/));
  });

  it("a failure in the order in which a hunt's budget ends", async () => {
    const root = mochaProject({
      'test/a.js': group('a', {
        fails: 'null.total;',
        waits: 'await new Promise((resolve) => setTimeout(resolve, 60_000));',
      }),
    });
    const { stories } = await reportOf(root, ['hunt', '--budget', '8s', '--', '--timeout', '0']);
    expect(stories).toEqual(['fails: inconclusive']);
  });

  it('a file that is new since a finished run', async () => {
    const root = mochaProject(TAX_FILES);
    const args = [...QUICK, '-o', 'report.json'];
    await mtbisect(root, args);
    expect((await mtbisect(root, args)).stderr).toContain('Resuming');
    writeFiles(root, { 'rates.csv': '19' });
    expect((await mtbisect(root, args)).stderr).not.toContain('Resuming');
  });

  it('a file that is left in a home folder of many files', async () => {
    const prefs = "require('node:os').homedir() + '/shop/prefs/tax'";
    const root = mochaProject({
      '../home/shop/prefs/kept': '',
      'test/a.js': group('a', {
        polluter: `require('node:fs').writeFileSync(${prefs}, '');`,
        victim: `if (require('node:fs').existsSync(${prefs})) throw new Error('tax is set');`,
      }),
    });
    const photos = beside(root, 'home/Photos');
    fs.mkdirSync(photos);
    for (let at = 0; at < 21_000; at += 1)
      fs.linkSync(beside(root, 'home/shop/prefs/kept'), path.join(photos, `${at}`));
    const { stories } = await reportOf(root, QUICK, { env: { HOME: beside(root, 'home') } });
    expect(stories).toEqual(['victim: polluted polluter']);
  });
});

describe('a test script', () => {
  it('gives the call that runs the named files, and only a step that writes is needed', async () => {
    const test = 'node -e "1" && touch built && mocha test/unit && mocha -r ./setup.js test/api';
    const root = createProject({
      'package.json': JSON.stringify({ scripts: { test } }),
      'setup.js': 'globalThis.setUp = 1;',
      'test/unit/a.js': group('a', { passes: '' }),
      'test/api/b.js': `setUp;\n${group('b', { polluter: POLLUTE, victim: CHECK })}`,
    });
    const { stories, report } = await reportOf(root, [...QUICK, 'test/api/b.js']);
    expect(stories).toEqual(['victim: polluted polluter']);
    expect(report.notes.filter((note) => note.includes('needed before'))).toEqual([
      expect.stringMatching(/command: touch built$/),
    ]);
  });
});

it('runs a hook at the top of a file under Vitest 1', async () => {
  const source = `import { beforeAll, describe, it } from 'vitest';\nbeforeAll(() => {});\n`;
  const root = createProject(
    { 'package.json': '{}', 'a.test.js': source + group('a', { polluter: POLLUTE, victim: CHECK }) },
    toolchain('vitest-1'),
  );
  expect((await reportOf(root, QUICK)).stories).toEqual(['victim: polluted polluter']);
});
