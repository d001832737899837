import fs from 'node:fs';
import path from 'node:path';
import { execa } from 'execa';
import { describe, expect, it } from 'vitest';
import { vitest } from '../../../src/runners/vitest/index.js';
import { CHECK, group, POLLUTE, parseReport, reportOf, story } from '../../support/cli.js';
import { openProject, outcomes, planOf, titled } from '../../support/jobs.js';
import { checkout, createProject, temporaryFolder, toolchain } from '../../support/project.js';

const config = (test: object) => ({
  'vitest.config.mjs': `export default { test: ${JSON.stringify({ globals: true, ...test })} };`,
});
const pair = group('a', { victim: CHECK, polluter: POLLUTE });

describe('vitest', () => {
  it('forces an order in each pool and environment, with projects and set-up files', async () => {
    const settings = [
      { pool: 'forks', environment: 'jsdom' },
      { pool: 'threads' },
      { pool: 'vmThreads' },
      { pool: 'vmForks' },
    ];
    const projects = settings.map((test) => ({
      test: { name: test.pool, globals: true, setupFiles: ['./setup.mjs'], ...test },
    }));
    const { run } = await openProject(vitest, {
      ...config({ projects }),
      'setup.mjs': 'globalThis.setUp = 1;',
      'a.test.js': `setUp;\n${pair}`,
    });
    const { declared, output } = await run({ mode: 'plan', files: ['a.test.js'] });
    expect(declared, output).toHaveLength(8);
    for (const { pool } of settings) {
      const probe = await run(planOf(declared.filter(({ project }) => project === pool).reverse()));
      expect(outcomes(probe), probe.output).toEqual(['a polluter', 'a victim (failed)']);
    }
  });

  it('switches off bail, retries and coverage, serialises concurrent tests, and leaves snapshots alone', async () => {
    const snapshot = '// Vitest Snapshot v1\n\nexports[`obsolete 1`] = `1`;\n';
    const { run, root } = await openProject(vitest, {
      ...config({ bail: 1, retry: 3, update: true, coverage: { enabled: true } }),
      '__snapshots__/a.test.js.snap': snapshot,
      'a.test.js': `let tries = 0;
        it('retried', { retry: 2 }, () => expect(++tries).toBe(2));
        it('snaps', () => { expect(1).toMatchSnapshot(); expect(1).toMatchInlineSnapshot(); });
        it('skips itself', (context) => context.skip());
        it.concurrent.each([30, 1])('waits %i', (ms) => new Promise((done) => setTimeout(done, ms)));`,
    });
    const first = await run();
    expect(outcomes(first)).toEqual(['retried (failed)', 'snaps', 'skips itself (skipped)', 'waits 30', 'waits 1']);
    const [slow, quick] = (await run(planOf(titled(first, 'waits 30', 'waits 1')))).tests;
    expect(quick?.at).toBeGreaterThanOrEqual(slow?.endedAt ?? Infinity);
    expect(fs.readFileSync(path.join(root, 'a.test.js'), 'utf8')).toContain('toMatchInlineSnapshot()');
    expect(fs.readFileSync(path.join(root, '__snapshots__/a.test.js.snap'), 'utf8')).toBe(snapshot);
  });

  it("keeps a project's own shuffle settings, and its own runner", async () => {
    const tests = Object.fromEntries([...'abcdef'].map((title) => [title, 'ownRunner;']));
    const { run } = await openProject(vitest, {
      ...config({ sequence: { shuffle: { files: true, tests: false } }, runner: './runner.ts' }),
      'runner.ts':
        "import { TestRunner } from 'vitest';\nexport default class extends TestRunner { constructor(config: never) { super(config); globalThis.ownRunner = 1; } }",
      'a.test.js': group('a', tests),
    });
    const first = await run({ seed: 45514 });
    expect([first.seed, outcomes(first)], first.output).toEqual([45514, [...'abcdef'].map((title) => `a ${title}`)]);
  });

  it("leaves the project's reporters in place when it only observes", async () => {
    const { observe, root } = await openProject(vitest, {
      ...config({ reporters: ['verbose', ['junit', { outputFile: 'junit.xml' }]] }),
      'a.test.js': pair,
    });
    const run = await observe({ argv: ['node_modules/.bin/vitest', 'run'], env: {} });
    expect(outcomes(run)).toEqual(['a victim', 'a polluter']);
    expect(run.output).toMatch(/a.test.js.*victim/);
    expect(fs.readFileSync(path.join(root, 'junit.xml'), 'utf8')).toContain('a &gt; polluter');
  });

  it('reports the tests of --typecheck', async () => {
    const sources = {
      'tsconfig.json': '{ "compilerOptions": { "module": "preserve", "skipLibCheck": true, "types": [] } }',
      'a.test-d.ts':
        "import { it } from 'vitest';\nit('fits', () => {});\nit('misfits', () => { 1 satisfies string; });",
    };
    const setup = { argv: ['vitest', '--typecheck'], modules: toolchain('angular') };
    const run = await (await openProject(vitest, sources, setup)).run();
    expect(outcomes(run), run.output).toEqual(['fits', 'misfits (failed)']);
  });

  it('loads the agent on Vite 6 from a copy of mtbisect outside the project', async () => {
    const home = temporaryFolder();
    for (const part of ['bin', 'dist', 'package.json'])
      fs.cpSync(path.join(checkout, part), path.join(home, part), { recursive: true });
    fs.symlinkSync(path.join(checkout, 'node_modules'), path.join(home, 'node_modules'));
    const root = createProject(
      { ...config({}), 'package.json': '{}', 'a.test.js': group('a', { victim: "throw new Error('no');" }) },
      toolchain('vite-6'),
    );
    const options = { cwd: root, env: { XDG_CACHE_HOME: path.join(home, 'cache') }, reject: false };
    const { stdout, stderr } = await execa('node', [path.join(home, 'bin/mtbisect.js'), '--json'], options);
    expect(parseReport(stdout, stderr).findings.map(story)).toEqual(['victim: fails-alone']);
  });

  it('traces an unhandled rejection to its polluter, in a project with a global set-up', async () => {
    const rejects =
      "if (process.env.TAX && inject('port')) Promise.reject(new Error('stray')); await new Promise((done) => setTimeout(done, 20));";
    const root = createProject({
      ...config({ globalSetup: './setup.mjs' }),
      'setup.mjs': "export default ({ provide }) => provide('port', 1);",
      'a.test.js': `import { inject } from 'vitest';\n${group('a', { polluter: POLLUTE, rejects, after: '' })}`,
    });
    expect((await reportOf(root, ['--no-explain'])).stories).toEqual(['unhandled a.test.js: polluted polluter']);
  });
});
