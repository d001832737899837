import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { bun } from '../../../src/runners/bun/index.js';
import { openProject, outcomes, planOf, titled } from '../../support/jobs.js';

const marked = (name: string) => `const mark = (text) => () => console.log('ran', text);
  describe('${name}', () => {
    for (const n of [1, 2, 3]) it('${name}' + n, mark('${name}' + n));
    it.skip('idle', () => {});
    describe.each([4, 5])('in %i', (n) => { it.each([[n, 0], [n, 1]])('${name}%i%i', (n, m) => mark('${name}' + n + m)()); });
  });`;

describe('Bun', () => {
  it('shuffles as it does by itself, and finds a seed for an order across files', async () => {
    const sources = { 'a.test.js': marked('a'), 'deep/b.test.js': marked('b'), 'c [1].test.js': marked('c') };
    const { run, adapter, observe } = await openProject(bun, {
      ...sources,
      'bunfig.toml': '[test]\nrandomize = true\n',
    });
    const first = await run();
    expect(first.tests, first.output).toHaveLength(21);
    const bare = await observe({
      argv: ['env', 'BUN_OPTIONS=', 'npx', 'bun', 'test', `--seed=${first.seed}`],
      env: {},
    });
    expect(bare.ready).toBe(false);
    expect(bare.output.match(/(?<=^ran )\w+/gm)).toEqual(first.tests.map(({ test }) => test.name.at(-1)));

    for (const files of [Object.keys(sources), Object.keys(sources).toReversed()]) {
      expect(outcomes(await run({ seed: first.seed, files }))).toEqual(outcomes(first));
    }

    const plan = planOf(titled(first, 'b51', 'b1', 'a3', 'a2'));
    const wanted = plan.steps.map(({ name }) => name.join(' '));
    expect(outcomes(await run(plan))).toEqual(wanted);
    const [command] = adapter.native({ ...plan, declared: first.declared });
    expect(command && outcomes(await observe(command))).toEqual(wanted);
  });

  it('gives each kind of test the outcome that Bun gives it', async () => {
    const { run } = await openProject(bun, {
      'a.test.ts': `import { afterAll, afterEach, beforeAll, beforeEach, describe, test } from 'bun:test';
        interface Cart { total: number }
        test('slow', () => new Promise(() => {}), 10);
        test('stray', async () => { Promise.reject(new Error('stray')); await Bun.sleep(20); });
        test('callback', (done) => { setTimeout(() => done(new Error('late'))); });
        test.failing('known', () => { throw new Error('known'); });
        test.failing('mended', () => {});
        test.skipIf(true)('idle', () => {});
        let tries = 0;
        test('retried', () => { if (++tries === 1) throw new Error('first try'); }, { retry: 2 });
        describe('before', () => { beforeEach(() => { throw new Error('set-up'); }); test('each', () => {}); });
        describe('after', () => { afterEach(() => { throw new Error('teardown'); }); test('each', () => {}); });
        describe('stuck', () => { beforeAll(() => new Promise(() => {}), 10); test('never', () => {}); });
        describe('body', () => { throw new Error('in the body'); });`,
    });
    const first = await run();
    expect(outcomes(first), first.output).toEqual([
      ...['slow (failed)', 'stray (failed)', 'callback (failed)', 'known', 'mended (failed)', 'retried (failed)'],
      ...['before each (failed)', 'after each (failed)'],
    ]);
    expect(first.tests[2]).toMatchObject({ failure: 'late', test: { line: 5 } });
    expect(first.errors).toMatchObject([
      { kind: 'load', failure: 'in the body' },
      { kind: 'hook', name: ['stuck', 'before all'] },
    ]);
  });

  it('lets concurrent tests overlap in the suite but not in a plan, and stops when told to', async () => {
    const { run } = await openProject(bun, {
      'a.test.js': `let busy = false;
        for (const name of ['one', 'two']) test.concurrent(name, async () => {
          if (busy) throw new Error('overlap');
          busy = true;
          await Bun.sleep(5);
          busy = false;
        });
        test('last', () => {});`,
    });
    const first = await run({ stopAfter: 'two' });
    expect(outcomes(first)).toEqual(['one', 'two (failed)']);
    expect(outcomes(await run(planOf(titled(first, 'two', 'one'))))).toEqual(['two', 'one']);
  });

  it('compares snapshots, and writes none', async () => {
    const sources = {
      'bunfig.toml': '[test]\ncoverage = true\ncoverageReporter = "lcov"\n',
      '__snapshots__/a.test.js.snap':
        '// Bun Snapshot v1, https://bun.sh/docs/test/snapshots\n\nexports[`g same 1`] = `1`;\n\nexports[`g other 1`] = `1`;\n',
      'a.test.js': `describe('g', () => {
        test('same', () => expect(1).toMatchSnapshot());
        test('other', () => expect(2).toMatchSnapshot());
        test('new', () => expect(3).toMatchSnapshot());
        test('inline', () => expect(4).toMatchInlineSnapshot());
        test('inline other', () => expect(5).toMatchInlineSnapshot('6'));
      });`,
      'deep/b.test.js': "test('first', () => expect(1).toMatchSnapshot());",
    };
    const { root, run } = await openProject(bun, sources, { argv: ['bun', 'test', '-u'] });
    const first = await run({ files: ['a.test.js', 'deep/b.test.js'] });
    expect(outcomes(first)).toEqual([
      'g same',
      'g other (failed)',
      'g new',
      'g inline',
      'g inline other (failed)',
      'first',
    ]);
    for (const [file, text] of Object.entries(sources))
      expect(fs.readFileSync(path.join(root, file), 'utf8')).toBe(text);
    expect(['coverage', 'deep/__snapshots__'].filter((name) => fs.existsSync(path.join(root, name)))).toEqual([]);
  });

  it('leaves alone the processes that tests start', async () => {
    const { observe } = await openProject(bun, {
      'inner/b.spec.js': "test('inner', () => {});",
      'script.js': "console.log('plain');",
      'a.test.js': `test('outer', () => {
        expect(Bun.spawnSync([process.execPath, 'test', './inner/b.spec.js']).exitCode).toBe(0);
        expect(Bun.spawnSync(['sh', '-c', '"$0" script.js; true', process.execPath]).stdout.toString()).toBe('plain\\n');
      });`,
    });
    expect(outcomes(await observe({ argv: ['npx', 'bun', 'test', './a.test.js'], env: {} }))).toEqual(['outer']);
  });

  it('keeps files apart where the project does', async () => {
    const sources = {
      'a.test.js': "test('polluter', () => { globalThis.tax = 1; });",
      'b.test.js': "test('victim', () => expect(globalThis.tax).toBeUndefined());",
    };
    const { run } = await openProject(bun, sources, { argv: ['bun', 'test', '--parallel=2'] });
    const first = await run();
    expect(new Set(first.tests.map(({ lane }) => lane)).size, first.output).toBe(2);
    expect(outcomes(await run(planOf(titled(first, 'polluter', 'victim'))))).toEqual(['polluter', 'victim']);
  });

  it('follows tests that are written for Vitest, fixtures included', async () => {
    const { run } = await openProject(bun, {
      'a.test.js': `import { expect, test } from 'vitest';
        const shop = test.extend({ cart: async ({}, use) => use([1]) });
        shop('fixture', ({ cart }) => expect(cart).toEqual([1]));
        test('counted', () => expect.assertions(1));
        test('declines', ({ skip }) => skip());`,
    });
    expect(outcomes(await run())).toEqual(['fixture', 'counted (failed)', 'declines (skipped)']);
  });
});
