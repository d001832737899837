import { describe, expect, it } from 'vitest';
import { CHECK, group, mochaProject, mtbisect, POLLUTE, paste, reportOf } from '../../support/cli.js';
import { createProject } from '../../support/project.js';

const QUICK = ['--no-explain'];
const needs = (name: string) => `if (!globalThis.${name}) throw new Error('${name} is missing');`;

describe('a process that ends outside any test', () => {
  const dies = "if (process.env.TAX) process.kill(process.pid, 'SIGKILL');";

  it.each([
    ['a signal before a group', `before(() => { ${dies} });`],
    ['an exit before a group', 'before(() => { if (process.env.TAX) process.reallyExit(3); });'],
    ['a signal after a group', `after(() => { ${dies} });`],
  ])('is diagnosed: %s', async (_how, hook) => {
    const root = mochaProject({
      'test/a.js': group('a', { first: '', polluter: POLLUTE }),
      'test/b.js': group('b', { last: '' }, hook),
    });
    const { finding } = await reportOf(root, QUICK);
    expect(finding).toMatchObject({
      verdict: 'polluted',
      victim: { file: 'test/b.js' },
      culprits: [{ name: ['a', 'polluter'] }],
    });
    expect((await paste(root, finding.reproduce?.command)).failed).toBe(true);
  });

  it('is not made up for a red status after all tests have passed, nor is that called green', async () => {
    const root = mochaProject({ 'test/a.js': group('a', { one: "process.on('exit', () => process.reallyExit(1));" }) });
    expect((await mtbisect(root, QUICK)).stdout).toMatch(/^✖ The test command failed, though 1 test ran/);
  });
});

describe('a victim that does not pass alone', () => {
  it('gets the polluter of its original failure, and the test that it needs is not accused', async () => {
    const root = mochaProject({
      'test/a.js': group('a', { setter: 'globalThis.till = 1;', polluter: POLLUTE, victim: needs('till') + CHECK }),
    });
    const { stories, finding } = await reportOf(root, []);
    expect(stories).toEqual(['victim: polluted polluter']);
    expect(finding).toMatchObject({
      failureAlone: expect.stringContaining('till is missing'),
      leaks: [{ state: 'process.env.TAX', proven: true }],
    });
    expect((await paste(root, finding.reproduce?.command)).all).toContain('tax is set');
    expect((await mtbisect(root, [])).stdout).toContain('Alone it fails in another way');
  });

  it('is polluted by a file that loads after the one that it needs', async () => {
    const root = mochaProject({
      'test/a.js': 'globalThis.till = 1;',
      'test/b.js': group('b', { victim: needs('till') + CHECK }),
      'test/c.js': POLLUTE,
    });
    expect((await reportOf(root, QUICK)).stories).toEqual(['victim: polluted load test/c.js']);
  });

  it('may need a file that needs its own', async () => {
    const root = mochaProject({
      'test/a.js': `globalThis.a = 1;\n${group('a', { polluter: POLLUTE, one: needs('b') + CHECK })}`,
      'test/b.js': `globalThis.b = 1;\n${group('b', { two: needs('a') + CHECK })}`,
    });
    expect((await reportOf(root, QUICK)).stories).toEqual(['one: polluted polluter', 'two: polluted polluter']);
  });

  it('is brittle if it needs two later tests in their declared order, in two files', async () => {
    const root = mochaProject({
      'test/a.js': group('a', { victim: needs('till'), first: 'globalThis.key = 1;' }),
      'test/b.js': group('b', { second: 'globalThis.till = globalThis.key;' }),
    });
    expect((await reportOf(root, QUICK)).stories).toEqual(['victim: brittle first, second']);
  });

  it('is run alone if it is named and passes in the suite', async () => {
    const root = mochaProject({ 'test/a.js': group('a', { setter: 'globalThis.till = 1;', victim: needs('till') }) });
    const { stdout, exitCode } = await mtbisect(root, [...QUICK, '--victim', 'victim']);
    expect(exitCode).toBe(0);
    expect(stdout).toMatch(/but the victim fails alone.*is brittle.*a › setter/s);
  });

  it('is reported with the orders that were tried', async () => {
    const root = mochaProject({ 'test/a.js': group('a', { other: '', victim: needs('till') }) });
    expect((await reportOf(root, QUICK)).finding.notes[0]).toMatch(/its file; in the declared order; in the reverse/);
  });
});

it('suggests a seed and a hunt for a green suite', async () => {
  const { stdout } = await mtbisect(mochaProject({ 'test/a.js': group('a', { one: '' }) }), []);
  expect(stdout).toMatch(/--seed N.*mtbisect hunt/);
});

it('leaves forks that change the outcome, and blames no store for it', async () => {
  const root = createProject({
    'spec/spec_helper.rb':
      "BOOT = Process.pid\nRSpec.configure { |c| c.before { raise 'forked' if Process.pid != BOOT } }",
    '.rspec': '--require spec_helper',
    'spec/a_spec.rb': "describe('a') { it('polluter') { $a = 1 }; it('victim') { expect($a).to be_nil } }",
  });
  const { stories, finding, report } = await reportOf(root, QUICK);
  expect(stories).toEqual(['victim: polluted polluter']);
  expect(finding.notes).toEqual([]);
  expect(report.cost.probes).toBeLessThan(20);
});

it('finds the polluter of a victim whose before-all hook needs an earlier test', async () => {
  const root = createProject({
    'package.json': '{}',
    'test/a.test.js': `let shop, currency = 'USD';
      it('setter', () => { shop = {}; });
      it('polluter', () => { currency = 'EUR'; });
      describe('an open shop', () => {
        before(() => { shop.open = true; });
        it('victim', () => require('assert').equal(currency, 'USD'));
      });`,
  });
  const { stories } = await reportOf(root, ['--runner', 'mocha', '--no-explain']);
  expect(stories).toEqual(['victim: polluted polluter']);
});
