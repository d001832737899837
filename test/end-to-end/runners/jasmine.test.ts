import { describe, expect, it } from 'vitest';
import { jasmine } from '../../../src/runners/jasmine/index.js';
import { openProject, outcomes, planOf, titled } from '../../support/jobs.js';

const config = (settings: object = {}) => ({
  'spec/support/jasmine.json': JSON.stringify({ spec_dir: 'spec', spec_files: ['*.spec.?(m)js'], ...settings }),
});
const numbered = (name: string) =>
  `describe('${name}', () => { for (const n of [1, 2, 3]) it('${name}' + n, () => {}); describe('in', () => it('${name}4', () => {})); });`;

describe('Jasmine', () => {
  it('reports the seed that it picks, and computes one for an order across files', async () => {
    const { run, adapter, observe } = await openProject(jasmine, {
      ...config(),
      'spec/a.spec.js': numbered('a'),
      'spec/b.spec.mjs': `await 0;\n${numbered('b')}`,
      'spec/c [1].spec.js': numbered('c'),
    });
    const first = await run();
    expect(first.tests, first.output).toHaveLength(12);
    expect(outcomes(await run({ seed: first.seed }))).toEqual(outcomes(first));
    const plan = planOf(titled(first, 'c4', 'c1', 'b3', 'b2', 'b1', 'a2', 'a4'));
    const [command] = adapter.native({ ...plan, declared: first.declared });
    expect(command && outcomes(await observe(command))).toEqual(plan.steps.map(({ name }) => name.join(' ')));
  });

  it('orders focused specs, under a helper that clears the reporters, and stops when told to', async () => {
    const { run } = await openProject(jasmine, {
      ...config({ helpers: ['helper.js'], random: false }),
      'spec/helper.js':
        'jasmine.getEnv().clearReporters(); beforeEach(() => jasmine.clock().install()); afterEach(() => jasmine.clock().uninstall());',
      'spec/a.spec.js': `fit('one', () => {});
        fit('two', () => pending());
        fit('three', () => expect(1).toBe(2));
        it('unfocused', () => {});`,
    });
    const first = await run({ seed: 1 });
    expect(outcomes(first)).toEqual(['one', 'two (skipped)', 'three (failed)']);
    const probe = await run({ ...planOf(titled(first, 'two', 'three', 'one')), stopAfter: 'three' });
    expect(outcomes(probe)).toEqual(['two (skipped)', 'three (failed)']);
    expect(probe.tests[1]?.failure).toBe('Expected 1 to be 2.');
  });

  it('reports failures outside specs by their kind', async () => {
    const { run } = await openProject(jasmine, {
      ...config(),
      'spec/a.spec.js': `describe('body', () => { throw new Error('in the body'); });
        describe('down', () => { afterAll(() => { throw new Error('teardown'); }); it('fine', () => {}); });
        describe('stray', () => {
          afterAll((done) => { Promise.reject(new Error('rejected')); setTimeout(done, 20); });
          it('fine', () => {});
        });`,
    });
    const { errors } = await run();
    expect(errors.toSorted((a, b) => a.kind.localeCompare(b.kind))).toMatchObject([
      { kind: 'hook', name: ['down', 'after all'], failure: expect.stringContaining('teardown') },
      { kind: 'load', file: 'spec/a.spec.js', failure: expect.stringContaining('in the body') },
      { kind: 'unhandled', failure: expect.stringContaining('rejected') },
    ]);
  });

  it('records a lane for each parallel worker, and runs plans without them', async () => {
    const sources = {
      ...config(),
      'spec/a.spec.js': numbered('a'),
      'spec/b.spec.js': numbered('b'),
      'spec/c.spec.js': numbered('c'),
    };
    const { run } = await openProject(jasmine, sources, { argv: ['jasmine', '--parallel=2'] });
    const first = await run();
    expect(first.tests, first.output).toHaveLength(12);
    expect(new Set(first.tests.map(({ lane }) => lane)).size).toBe(2);
    expect(outcomes(await run(planOf(titled(first, 'c2', 'a1'))))).toEqual(['c c2', 'a a1']);
  });

  it('is found when a script starts it, and gives true lines under TypeScript', async () => {
    const { run } = await openProject(
      jasmine,
      {
        'run.js': "new (require('jasmine'))().execute(['spec/a.spec.ts']);",
        'spec/a.spec.ts': "interface Cart {\n  total: number;\n}\n\nit('typed', () => {});",
      },
      { argv: ['node', '--import=tsx', 'run.js'] },
    );
    expect(titled(await run(), 'typed')).toMatchObject([{ line: 5 }]);
  });
});
