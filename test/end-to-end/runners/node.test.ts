import { describe, expect, it } from 'vitest';
import { node } from '../../../src/runners/node/index.js';
import { openProject, outcomes, planOf, titled } from '../../support/jobs.js';

const file = (body: string) =>
  `import { after, before, beforeEach, describe, it, mock, test } from 'node:test';\n${body}`;

describe('node:test', () => {
  it('orders top-level tests and async suites, and takes subtests for part of their parent', async () => {
    const { run } = await openProject(node, {
      'test/a [1].test.mjs': file(`let closed = false;
        after(() => { closed = true; });
        test('parent', async (t) => { await t.test('child', () => { throw new Error('in the child'); }); });
        describe('late', { concurrency: true }, async () => {
          await new Promise((resolve) => setTimeout(resolve, 5));
          let busy = false;
          for (const name of ['one', 'two']) it(name, async () => {
            if (busy) throw new Error('overlap');
            busy = true;
            await new Promise((resolve) => setTimeout(resolve, 5));
            busy = false;
          });
        });
        test('callback', (t, done) => done(closed || process.env.NODE_OPTIONS));
        test('todo', { todo: true }, () => { throw new Error('expected'); });`),
    });
    const first = await run();
    expect(outcomes(first)).toEqual(['parent (failed)', 'late one', 'late two (failed)', 'callback', 'todo (skipped)']);
    expect(first.tests[0]?.failure).toBe('in the child');
    const passing = await run(planOf(titled(first, 'two', 'one', 'callback')));
    expect([outcomes(passing), passing.exit.code]).toEqual([['late two', 'late one', 'callback'], 0]);
    const stopped = await run({ ...planOf(titled(first, 'callback', 'parent', 'one')), stopAfter: 'parent' });
    expect(outcomes(stopped)).toEqual(['callback', 'parent (failed)']);
  });

  it('lets a file await its tests, even those that a plan leaves out', async () => {
    const { run } = await openProject(node, {
      'a.test.mjs': file(`mock.timers.enable();
        let open = true;
        for (const name of ['twin', 'twin', 'last']) await test(name, () => { if (!open) throw new Error('closed'); });
        open = false;`),
    });
    const first = await run({ seed: 7 });
    expect(
      first.declared.map(({ nth, index }) => [nth, index]),
      first.output,
    ).toEqual([
      [undefined, 0],
      [1, 1],
      [undefined, 2],
    ]);
    expect(outcomes(await run(planOf(first.declared.slice(1))))).toEqual(['twin', 'last']);
  });

  it('has an order for each seed that never changes', async () => {
    const tests = file("describe('g', () => { for (const n of 'abc') it(n, () => {}); }); test('d', () => {});");
    const sources = { 'x.test.mjs': tests, 'y.test.mjs': tests, 'z.test.mjs': tests };
    const { run } = await openProject(node, sources, { argv: ['node', '--test', '--test-concurrency=1'] });
    const { tests: ran } = await run({ seed: 45514 });
    expect(ran.map(({ test }) => `${test.file[0]}${test.name.at(-1)}`).join(' ')).toBe(
      'zc zb za zd yd yb yc ya xd xa xb xc',
    );
  });

  it('reports failures outside tests by their kind', async () => {
    const { run } = await openProject(node, {
      'a.test.mjs': file("describe('body', () => { throw new Error('in the body'); });"),
      'b.test.mjs': file("after(() => { throw new Error('teardown'); }); test('fine', () => {});"),
      'c.test.mjs': file("test('hasty', () => { setTimeout(() => Promise.reject(new Error('rejected')), 20); });"),
      'd.test.mjs': file("test('waits', (t, done) => { setTimeout(() => { throw new Error('its own'); }); });"),
    });
    const { errors } = await run();
    expect(errors.toSorted((a, b) => a.file.localeCompare(b.file))).toMatchObject([
      { kind: 'load', file: 'a.test.mjs', failure: 'in the body' },
      { kind: 'hook', file: 'b.test.mjs', name: ['after all'], failure: 'teardown' },
      { kind: 'unhandled', file: 'c.test.mjs', failure: 'rejected' },
    ]);
  });

  it('keeps the loader of the command, with true lines, and drops its watch mode and reporters', async () => {
    const flags = ['--watch', '--test-reporter', 'missing', '--import', 'tsx', '--test'];
    const { run } = await openProject(
      node,
      { 'a.spec.ts': file("interface Cart {\n  total: number;\n}\ntest('typed', () => {});") },
      { argv: ['node', ...flags, 'a.spec.ts'] },
    );
    expect(titled(await run(), 'typed')).toMatchObject([{ line: 5 }]);
  });

  it('takes the value of any flag of its help for a value, and drops reporters however they are given', async () => {
    const { run } = await openProject(
      node,
      { 'a.test.mjs': file("test('titled', () => { if (process.title !== 'shop') throw new Error('lost'); });") },
      {
        argv: ['node', '--title', 'shop', '--test_reporter', 'missing', '--test'],
        env: { NODE_OPTIONS: '--test-reporter "also missing"' },
      },
    );
    const whole = await run();
    expect([outcomes(whole), whole.exit.code], whole.output).toEqual([['titled'], 0]);
  });
});
