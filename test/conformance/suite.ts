import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import type { Run } from '../../src/model/run.js';
import { testKey } from '../../src/protocol/test-key.cjs';
import type { Dialect, FileSpec } from './dialect.js';
import { rig } from './rig.js';

const keysOf = (run: Run) => run.tests.map(({ test }) => testKey(test));
const statusesOf = (run: Run) => run.tests.map(({ status }) => status);
const numbered = (group: string): FileSpec => ({
  group,
  tests: [1, 2, 3, 4].map((number) => ({ title: `${group}${number}` })),
});

/** What the driver relies on, checked against the real runner. */
export function conformance(dialect: Dialect, label = dialect.runner) {
  const has = (feature: 'hooks' | 'twins' | 'strays') => !dialect.without?.includes(feature);

  describe(label, () => {
    it('lists tests without running them, and records the order of a seed', async () => {
      const { listing, run, test, traced, launcher, adapter } = await rig(dialect, [numbered('cart'), numbered('tax')]);
      expect(listing.trace).toEqual([]);
      expect(listing.declared).toHaveLength(8);
      expect(test('tax3').index).toBe(2);

      const seeded = dialect.seeded?.(45514);
      const first = await run({ seed: seeded?.length === 0 ? undefined : 45514 });
      expect(first.ready, first.output).toBe(true);
      expect(statusesOf(first)).toEqual(Array(8).fill('passed'));
      expect(first.loads.map(({ file }) => file).sort()).toEqual([dialect.path('cart'), dialect.path('tax')]);
      expect(new Set(first.tests.map(({ lane }) => lane)).size).toBe(dialect.sharesMemory ? 1 : 2);
      // Files that run side by side interleave as they please.
      const perLane = (marks: string[]) =>
        dialect.sharesMemory ? marks : ['cart', 'tax'].flatMap((group) => marks.filter((m) => m.startsWith(group)));
      const marks = first.tests.map(({ test: { name } }) => /(cart|tax)\d/.exec(name.at(-1) ?? '')?.[0] ?? '');
      expect(perLane(marks)).toEqual(perLane(first.trace));
      // An empty command stands for a version that cannot shuffle.
      if (seeded?.length === 0) return;
      expect(first.seed).toBe(45514);
      expect(perLane(first.trace)).not.toEqual([...first.trace].sort());
      const again = seeded
        ? await traced((options) => launcher.observeTyped({ argv: seeded, env: {} }, options))
        : await run({ seed: 45514 });
      expect(perLane(again.trace)).toEqual(perLane(first.trace));
      expect(keysOf(again).sort()).toEqual(keysOf(first).sort());

      const part = await run({ seed: 45514, ownFiles: [dialect.path('tax')] });
      expect(part.trace.toSorted(), part.output).toEqual(['tax1', 'tax2', 'tax3', 'tax4']);
      expect(part.loads).toHaveLength(dialect.sharesMemory ? 2 : 1);
      if (!adapter.traits.shufflesListedFiles)
        expect(part.trace).toEqual(first.trace.filter((mark) => mark.startsWith('tax')));
    });

    it('runs exactly the steps of a plan, in its order, past failures and without retries', async () => {
      const { run, test, planOf, adapter, launcher, traced, files, env } = await rig(dialect, [
        numbered('cart'),
        {
          group: 'tax',
          tests: [
            { title: 'loud', action: 'shout' },
            { title: 'wrong', action: 'fail' },
            { title: 'idle', action: 'skip' },
          ],
        },
        { group: 'unused', tests: [{ title: 'never' }] },
      ]);
      const marks = ['wrong', 'loud', 'cart3', 'cart1', 'cart4'];
      const plan = planOf(marks.map(test));
      const result = await run(plan);
      expect(result.trace, result.output).toEqual(marks);
      expect(keysOf(result)).toEqual(plan.steps.map(testKey));
      expect(statusesOf(result)).toEqual(['failed', 'passed', 'passed', 'passed', 'passed']);
      expect(result.tests[0]?.failure).toContain('broken');
      expect(result.loads.map(({ file }) => file)).toEqual(plan.files);
      expect(result.exit.code).not.toBe(0);
      expect(statusesOf(await run(planOf([test('idle')])))).not.toContain('passed');
      if (adapter.traits.repeats) {
        const repeated = ['cart1', 'loud', 'cart2', 'loud'];
        expect((await run(planOf(repeated.map(test)))).trace).toEqual(repeated);
      }
      if (adapter.traits.staysWarm) {
        const server = launcher.startWarm({ files }, { env });
        for (const order of [marks, ['cart2', 'cart1']]) {
          const served = await traced((options) => launcher.runOn(server, planOf(order.map(test)), options));
          expect(served.trace, served.output).toEqual(order);
          expect(served.tests).toHaveLength(order.length);
        }
      }
    });

    it('lets state cross from test to test, and from a file that is only loaded', async () => {
      const { run, test, planOf } = await rig(dialect, [
        {
          group: 'cart',
          tests: [
            { title: 'victim', action: 'check' },
            { title: 'polluter', action: 'pollute' },
          ],
        },
        { group: 'tax', onLoad: 'pollute', tests: [{ title: 'bystander' }] },
      ]);
      const polluted = await run(planOf([test('polluter'), test('victim')]));
      expect(polluted.tests[1]?.failure).toContain('tax is set');
      expect(statusesOf(await run(planOf([test('victim'), test('polluter')])))).toEqual(['passed', 'passed']);
      const loaded = await run(planOf([test('victim')], [dialect.path('tax')]));
      expect(loaded.trace).toEqual(['victim']);
      expect(statusesOf(loaded)).toEqual([dialect.sharesMemory ? 'failed' : 'passed']);
    });

    it('tells apart tests of one name, and finds again a test whose name is generated', async () => {
      const twin = (mark: string) => ({ title: has('twins') ? 'twin' : mark, mark });
      const { run, test, planOf } = await rig(dialect, [
        {
          group: 'cart',
          tests: [twin('elder'), twin('younger'), { title: 'order ', mark: 'random', generated: true }],
        },
      ]);
      const steps = [test('random'), test('younger')];
      const result = await run(planOf(steps));
      expect(result.trace).toEqual(['random', 'younger']);
      expect(keysOf(result)).toEqual(steps.map(testKey));
      expect(result.tests[0]?.test.renamed).toBe(true);
    });

    it('keeps what happened before a test hung or killed its process', async () => {
      const { run, test, planOf } = await rig(dialect, [
        {
          group: 'cart',
          tests: [{ title: 'fine' }, { title: 'fatal', action: 'kill' }, { title: 'stuck', action: 'hang' }],
        },
      ]);
      const killed = await run(planOf([test('fine'), test('fatal')]));
      expect(statusesOf(killed)).toEqual(['passed', 'unfinished']);
      expect(killed.exit.timedOut).toBeFalsy();
      const hung = await run(planOf([test('fine'), test('stuck')]), { test: { key: testKey(test('stuck')), ms: 300 } });
      expect(statusesOf(hung)).toEqual(['passed', 'unfinished']);
      expect(hung.exit.timedOut).toBe(true);
    });

    it('waits before a step, and reports an uncaught error of that time', async () => {
      const tests: FileSpec['tests'] = [
        { title: 'slow', action: 'delay' },
        { title: 'bomb', action: 'plant' },
        { title: 'victim', action: 'check' },
        { title: 'last' },
      ];
      const { run, test, planOf } = await rig(dialect, [{ group: 'cart', tests }]);
      const late = { ...test('victim'), waitBefore: 700 };
      const polluted = await run(planOf([test('slow'), late]));
      expect(polluted.tests[1]?.failure, polluted.output).toContain('tax is set');
      expect(polluted.errors).toEqual([]);
      const struck = await run(planOf([test('bomb'), late, test('last')]));
      expect(struck.trace, struck.output).toEqual(['bomb', 'victim', 'last']);
      expect(statusesOf(struck)).toEqual(['passed', 'passed', 'passed']);
      expect(struck.errors).toMatchObject([{ kind: 'unhandled', file: dialect.path('cart') }]);
      expect(struck.errors[0]?.failure).toMatch(/planted|uncaught error/);
    });

    if (has('strays')) {
      it('marks a failure that is an uncaught error', async () => {
        const tests: FileSpec['tests'] = [
          { title: 'wrong', action: 'fail' },
          { title: 'struck', action: 'await' },
        ];
        const { run, test, planOf } = await rig(dialect, [{ group: 'cart', tests }]);
        const result = await run(planOf([test('wrong'), test('struck')]));
        expect(statusesOf(result), result.output).toEqual(['failed', 'failed']);
        expect(result.tests.map(({ stray }) => stray)).toEqual([undefined, true]);
      });
    }

    it('reports a file that does not load', async () => {
      const { listing } = await rig(dialect, [{ group: 'cart', onLoad: 'fail', tests: [{ title: 'never' }] }]);
      expect(listing.errors).toMatchObject([{ kind: 'load', file: dialect.path('cart'), name: [] }]);
      expect(listing.errors[0]?.failure).toContain('broken');
    });

    if (has('hooks')) {
      it('runs the hooks around a test without it, and reports one that fails', async () => {
        const { run, test, planOf, adapter, root } = await rig(dialect, [
          { group: 'cart', hook: 'pass', tests: [{ title: 'carrier' }] },
          { group: 'tax', tests: [{ title: 'plain' }] },
          { group: 'stock', hook: 'fail', tests: [{ title: 'blocked' }] },
        ]);
        expect([test('carrier').hooks, Boolean(test('plain').hooks)]).toEqual([true, false]);
        const source = fs.readFileSync(path.join(root, dialect.path('cart')), 'utf8').split('\n');
        const line = source.findIndex((text) => /['"]hook(\\n)?['"]/.test(text)) + 1;
        expect(test('carrier').groupHooks).toMatchObject([{ kind: 'before-all', depth: 1, line }]);
        if (adapter.traits.hooksOnly) {
          const hollow = await run(planOf([{ ...test('carrier'), hooksOnly: true }, test('plain')]));
          expect(hollow.trace).toEqual(['hook', 'plain']);
          expect(keysOf(hollow)).toEqual([testKey(test('plain'))]);
        }
        const { errors } = await run(planOf([test('blocked')]));
        expect(errors).toMatchObject([{ kind: 'hook', file: dialect.path('stock'), name: ['stock', 'before all'] }]);
      });
    }

    it('has a native command that keeps awkward names as text', async () => {
      const title = `costs $5.00 (net) [eu] | "gross" + it's *all*? \\ größe \`id\` $(id)`;
      const { test, planOf, adapter, launcher, traced, listing } = await rig(dialect, [
        {
          group: 'cart',
          tests: [
            { title, mark: 'awkward' },
            { title: 'case 1.', mark: 'wanted' },
            { title: 'case 10' },
            { title: 'case 1. too' },
          ],
        },
      ]);
      const plan = planOf([test('awkward'), test('wanted')]);
      for (const command of [...take(adapter.native({ ...plan, declared: listing.declared }), 12)]) {
        const run = await traced((options) => launcher.observeTyped(command, options));
        if (run.trace.join() !== 'awkward,wanted') continue;
        expect(keysOf(run)).toEqual(plan.steps.map(testKey));
        return;
      }
      expect.fail('no native command runs just these two tests');
    });
  });
}

function* take<Item>(items: Iterable<Item>, most: number) {
  let count = 0;
  for (const item of items) {
    yield item;
    if (++count === most) return;
  }
}
