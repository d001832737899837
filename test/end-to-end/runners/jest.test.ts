import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { jest } from '../../../src/runners/jest/index.js';
import { openProject, outcomes, planOf, titled } from '../../support/jobs.js';
import { checkout } from '../../support/project.js';

// Written out, it would switch the environment of this very file.
const PRAGMA = ['@jest', 'environment'].join('-');
const config = (settings: object) => ({ 'jest.config.json': JSON.stringify({ transform: {}, ...settings }) });

describe('Jest', () => {
  it('tells projects apart, and keeps their environments and the sequencer', async () => {
    const project = (displayName: string, testEnvironment: string) => ({ displayName, testEnvironment, transform: {} });
    const { run } = await openProject(jest, {
      ...config({
        projects: [project('dom', 'jsdom'), project('own', '<rootDir>/environment.js')],
        testSequencer: './sequencer.js',
        maxWorkers: 1,
      }),
      'sequencer.js': `module.exports = class {
        sort(tests) { return tests.sort((a, b) => (a.path < b.path ? 1 : -1)); }
        cacheResults() { require('fs').writeFileSync('cached', ''); }
      };`,
      'environment.js': `const node = require('jest-environment-node');
        module.exports = class extends (node.default ?? node) {
          async handleTestEvent({ name, test }) { if (name === 'test_start') this.global.current = test.name; }
        };`,
      'a.test.js': "test('handled', () => expect(globalThis.current).toBe('handled'));",
      'b.test.js': `/** ${PRAGMA} jsdom */\ntest('docblock', () => expect(document.body).toBeDefined());`,
    });
    const first = await run();
    const seen = first.tests.map(({ test, status }) => `${test.project} ${test.name} ${status}`);
    expect(seen.slice(0, 2).sort(), first.output).toEqual(['dom docblock passed', 'own docblock passed']);
    expect(seen.slice(2).sort()).toEqual(['dom handled failed', 'own handled passed']);
    const steps = first.declared.filter(({ project }) => project === 'own').toReversed();
    const probe = await run(planOf(steps));
    expect(outcomes(probe)).toEqual(['handled', 'docblock']);
    expect(probe.loads).toHaveLength(2);
  });

  it('writes nothing, whatever the command asks for, and withstands mocks and fake timers', async () => {
    const snapshot = '// Jest Snapshot v1, https://jestjs.io/docs/snapshot-testing\n\nexports[`gone 1`] =  `1`;\n';
    const { root, run } = await openProject(
      jest,
      {
        ...config({ automock: true, resetModules: true, collectCoverage: true, onlyChanged: true }),
        '__snapshots__/a.test.js.snap': snapshot,
        'a.test.js': `jest.useFakeTimers();
          jest.spyOn(require('fs'), 'writeSync').mockImplementation(() => 0);
          test('new', () => expect(1).toMatchSnapshot());
          test('inline', () => expect(1).toMatchInlineSnapshot());
          test('alone', () => expect(process.env.NODE_OPTIONS).toBeUndefined());`,
      },
      { argv: ['jest', '--watchAll', '-u', '--json', '--outputFile=results.json'] },
    );
    const before = fs.readdirSync(root);
    const source = fs.readFileSync(path.join(root, 'a.test.js'), 'utf8');
    expect(outcomes(await run())).toEqual(['new (failed)', 'inline (failed)', 'alone']);
    expect(fs.readdirSync(root)).toEqual(before);
    expect(fs.readFileSync(path.join(root, '__snapshots__/a.test.js.snap'), 'utf8')).toBe(snapshot);
    expect(fs.readFileSync(path.join(root, 'a.test.js'), 'utf8')).toBe(source);
  });

  it('orders rows, concurrent tests and groups, past a stray only, and stops when told to', async () => {
    const { run } = await openProject(jest, {
      ...config({}),
      'a.test.js': `let busy = false;
        const work = async () => {
          expect(busy).toBe(false);
          busy = true;
          await new Promise((resolve) => setTimeout(resolve, 5));
          busy = false;
        };
        describe('g', () => {
          beforeEach(() => { throw new Error('per-test hook'); });
          afterAll(() => { throw new Error('teardown'); });
          test('carrier', () => {});
        });
        test.concurrent('one', work);
        test.concurrent('two', work);
        test.each([1, 2])('row %i', (row) => require('assert').ok(row === 2, 'odd'));
        test.only('focused', () => {});`,
    });
    const listing = await run({ mode: 'plan', files: ['a.test.js'] });
    expect(listing.declared.filter(({ skipped }) => !skipped)).toMatchObject([{ name: ['focused'], line: 16 }]);
    const hollow = titled(listing, 'carrier').map((step) => ({ ...step, hooksOnly: true }));
    const steps = [...hollow, ...titled(listing, 'two', 'row 2', 'one', 'row 1', 'focused')];
    const probe = await run({ ...planOf(steps), stopAfter: 'row' });
    expect(outcomes(probe)).toEqual(['two', 'row 2', 'one', 'row 1 (failed)']);
    expect(probe.tests[3]?.failure).toBe('odd');
    expect(probe.errors).toMatchObject([{ kind: 'hook', name: ['g', 'after all'], failure: 'teardown' }]);
  });

  it('follows workers, ES modules and a transform that matches every file', async () => {
    const { run } = await openProject(
      jest,
      {
        ...config({
          transform: { '\\.cjs$': './refuse.js' },
          testMatch: ['**/*.test.mjs'],
          moduleFileExtensions: ['js', 'mjs', 'cjs'],
        }),
        'refuse.js': "exports.process = (_, file) => { throw new Error('transformed ' + file); };",
        'a.test.mjs': "await 0;\ntest('a', () => expect(process.env.NODE_OPTIONS).toBe('--experimental-vm-modules'));",
        'b.test.mjs': "test('b', () => expect(import.meta.url).toContain('b.test'));",
      },
      { argv: ['jest', '--maxWorkers=2', '--no-cache'], env: { NODE_OPTIONS: '--experimental-vm-modules' } },
    );
    const first = await run();
    expect(outcomes(first).sort(), first.output).toEqual(['a', 'b']);
    expect(new Set(first.tests.map(({ lane }) => lane.split('.')[0])).size).toBe(2);
  });

  it('gives true lines under ts-jest and babel-jest', async () => {
    const compilerOptions = { isolatedModules: true, module: 'commonjs' };
    const { run } = await openProject(
      jest,
      {
        ...config({ transform: { '\\.ts$': 'ts-jest', '\\.js$': 'babel-jest' }, maxWorkers: 1 }),
        'tsconfig.json': JSON.stringify({ compilerOptions }),
        'a.test.ts': "interface Cart {\n  total: number;\n}\n\n\ntest('typed', () => {});",
        'b.test.js': "\n\n\ntest('hoisted', () => {});\njest.mock('os');",
      },
      { modules: path.join(checkout, 'test/toolchains/ts-jest/node_modules') },
    );
    expect(titled(await run(), 'typed', 'hoisted').map(({ line }) => line)).toEqual([6, 4]);
  });

  it('works behind a wrapper that starts it as a library and watches by default', async () => {
    // The project's own folder of executables is a link to the checkout's, so this goes into one further up.
    const wrapper = '../node_modules/.bin/shop-scripts';
    const sources = {
      ...config({}),
      'a.test.js': "test('one', () => {});\ntest('two', () => {});",
      [wrapper]: `#!/usr/bin/env node
        const args = process.argv.slice(3);
        const jest = require(require.resolve('jest', { paths: [process.cwd()] }));
        jest.run(args.includes('--watchAll=false') ? args : ['--watchAll', ...args]);`,
    };
    const { root, run, adapter, observe } = await openProject(jest, sources, { argv: ['shop-scripts', 'test'] });
    fs.chmodSync(path.join(root, wrapper), 0o755);
    const first = await run();
    const [native] = adapter.native({ ...planOf(titled(first, 'two')), declared: first.declared });
    expect(native && outcomes(await observe(native))).toEqual(['two']);
  });

  it('says that jest-jasmine2 cannot work', async () => {
    const { run } = await openProject(jest, {
      ...config({ testRunner: './jest-jasmine2/index.js' }),
      'jest-jasmine2/index.js': '',
    });
    const { ready, output } = await run();
    expect(ready).toBe(false);
    expect(output).toContain('cannot control the order of tests under jest-jasmine2');
  });

  it('says that a version without a shuffle takes no seed', async () => {
    const modules = path.join(checkout, 'test/toolchains');
    const { run } = await openProject(
      jest,
      { 'node_modules/jest/package.json': '{ "version": "28.1.3" }' },
      { modules },
    );
    await expect(run({ seed: 1 })).rejects.toThrow('Jest 28.1.3 cannot shuffle');
  });
});
