import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { CHECK, group, mtbisect, POLLUTE, paste, reportOf, TAX_FILES } from '../../support/cli.js';
import { createProject } from '../../support/project.js';

const FOUND = ['victim: polluted polluter'];
const manifest = (scripts: Record<string, string>, more = {}) => ({
  'package.json': JSON.stringify({ scripts, ...more }),
});
const needsSetup = {
  'test/a.js': `setUp();\n${group('a', { polluter: POLLUTE, victim: CHECK })}`,
  'setup.js': 'globalThis.setUp = () => {};',
};
const QUICK = ['--no-explain'];

describe("the project's scripts", () => {
  it('are built once and not linted, and a second run resumes', async () => {
    const root = createProject({
      ...manifest({ pretest: 'eslint --fix . && cp -r test built', test: 'mocha -r ./setup.js built/*.js && false' }),
      ...needsSetup,
    });
    const { stories, stderr, report, finding } = await reportOf(root, QUICK);
    expect(stories).toEqual(FOUND);
    expect(finding.reproduce?.native).toBe(true);
    expect(stderr).toMatch(/Running cp -r test built \(from the pretest script\)/);
    expect(stderr).not.toContain('eslint');
    expect(report.notes).toEqual([expect.stringContaining('cp -r test built')]);
    expect((await reportOf(root, QUICK)).stderr).toContain('Resuming');
    expect(fs.existsSync(path.join(root, 'built'))).toBe(false);
  });

  it('go on to a later call of the runner, which the printed command names', async () => {
    const root = createProject({
      ...manifest({ test: 'mocha green.js && mocha -r ./setup.js' }),
      ...needsSetup,
      'test/a.js': `setUp();\n${group('a', { victim: CHECK, polluter: POLLUTE })}`,
      'green.js': group('green', { passes: '' }),
    });
    const { stories, report, finding } = await reportOf(root, [...QUICK, '--seed', '1']);
    expect(stories).toEqual(FOUND);
    expect(report.suite).toEqual({ tests: 3, failed: 1 });
    expect(finding.reproduce?.command).toContain('replay --call 2');
    expect((await paste(root, finding.reproduce?.command)).all).toContain('tax is set');
  });

  it('run whole where they start the runner themselves', async () => {
    const root = createProject({ ...manifest({ test: 'sh run.sh' }), 'run.sh': 'mocha -r ./setup.js', ...needsSetup });
    const { stories, finding } = await reportOf(root, QUICK);
    expect(stories).toEqual(FOUND);
    expect((await paste(root, finding.reproduce?.command)).all).toContain('tax is set');
  });

  it('are said to be unused where they hide the runner, and no file is blamed outright', async () => {
    const root = createProject({ ...manifest({ test: 'grunt' }, { mocha: {} }), ...needsSetup });
    const { exitCode, stderr } = await mtbisect(root, []);
    expect(exitCode).toBe(2);
    expect(stderr).toMatch(
      /The test script \(grunt\) was not used.*does not load under mocha with its defaults.*--cmd/s,
    );
  });

  it('keep a secret that they take from the environment out of the report', async () => {
    const root = createProject({ ...manifest({ test: 'KEPT=$API_TOKEN mocha' }), ...TAX_FILES });
    const { stories, stdout } = await reportOf(root, QUICK, { env: { API_TOKEN: 'correct-horse' } });
    expect(stories).toEqual(FOUND);
    expect(stdout).not.toContain('correct-horse');
  });
});

describe('the nearest evidence decides the runner', () => {
  it('in a folder of specs with no config, below installed JavaScript runners', async () => {
    const root = createProject({
      'spec/a_spec.rb': "describe('a') { it('polluter') { $a = 1 }; it('victim') { expect($a).to be_nil } }",
    });
    expect(await reportOf(root, QUICK)).toMatchObject({ stories: FOUND, report: { runner: { name: 'rspec' } } });
  });

  it('in a package whose runner is not that of the top', async () => {
    const inPackage = Object.entries({ ...manifest({ test: 'mocha -r ./setup.js' }), ...needsSetup });
    const root = createProject({
      ...manifest({ test: 'jest' }),
      ...Object.fromEntries(inPackage.map(([file, text]) => [`api/${file}`, text])),
    });
    expect((await reportOf(root, [...QUICK, 'api/test/a.js'])).stories).toEqual(FOUND);
  });
});

describe('a slip on the command line', () => {
  it.each([
    [['hnut'], 'Did you mean: mtbisect hunt'],
    [['--json', 'ci.log'], 'mtbisect --from ci.log'],
    [['record', '-o', 'a.json', 'npm', 'test', '--ci'], 'mtbisect record -o a.json -- npm test --ci'],
  ])('%j gets its remedy', async (args, remedy) => {
    expect(await mtbisect(createProject({ 'ci.log': '' }), args)).toMatchObject({
      exitCode: 2,
      stderr: expect.stringContaining(remedy),
    });
  });

  it('is none where options come before the subcommand', async () => {
    const root = createProject({ ...manifest({ test: 'mocha' }), 'test/a.js': group('a', { one: '' }) });
    const { stdout } = await mtbisect(root, ['--runner', 'mocha', '--json', 'hunt']);
    expect(JSON.parse(stdout).hunt.tests).toBe(1);
  });
});
