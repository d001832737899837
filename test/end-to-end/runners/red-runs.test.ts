import { describe, expect, it } from 'vitest';
import { failuresAndCrashOf } from '../../../src/model/failure.js';
import { jasmine } from '../../../src/runners/jasmine/index.js';
import { jest } from '../../../src/runners/jest/index.js';
import { mocha } from '../../../src/runners/mocha/index.js';
import { vitest } from '../../../src/runners/vitest/index.js';
import { CHECK, group, POLLUTE, paste, reportOf } from '../../support/cli.js';
import { openProject, outcomes } from '../../support/jobs.js';
import { createProject } from '../../support/project.js';

const script = (test: string) => ({ 'package.json': JSON.stringify({ scripts: { test } }) });
const DIE = "process.kill(process.pid, 'SIGKILL');";

describe('a red run', () => {
  it("shows a throw in Vitest's around hooks, and an `only` that it refuses", async () => {
    const around = (hook: string) => `${hook}(async (run) => { ${CHECK} await run(); });`;
    const { run } = await openProject(
      vitest,
      {
        'a.test.js':
          group('a', { polluter: POLLUTE, victim: '' }, around('aroundEach')) +
          group('b', { blocked: '' }, around('aroundAll')),
        'b.test.js': "it.only('focused', () => {});",
      },
      { argv: ['vitest', '--globals', '--allowOnly=false'] },
    );
    const failed = failuresAndCrashOf(await run()).map(({ name }) => name.join(' '));
    expect(failed.sort()).toEqual(['a victim', 'b before all', 'focused']);
  });

  it.each([
    ['vitest --globals', vitest, 'afterAll'],
    ['jest --workerIdleMemoryLimit=1GB', jest, 'afterAll'],
    ['mocha --parallel --jobs 2 a.test.js b.test.js', mocha, 'after'],
    ['jasmine --parallel=2 a.test.js b.test.js', jasmine, 'afterAll'],
  ])('shows a worker of %s that dies after its last test', async (command, runner, hook) => {
    const late = `${hook}(async () => { await new Promise((done) => setTimeout(done, 1500)); ${DIE} });`;
    const sources = { 'a.test.js': group('a', { last: '' }, late), 'b.test.js': group('b', { other: '' }) };
    const run = await (await openProject(runner, sources, { argv: command.split(' ') })).run();
    expect(outcomes(run), run.output).toContain('a last');
    expect(failuresAndCrashOf(run)).toMatchObject([{ file: 'a.test.js', crashed: true }]);
  });

  it('is traced to the test that makes a worker die', async () => {
    const source = group(
      'a',
      { first: '', polluter: POLLUTE, last: "process.env.DUE = process.env.TAX ?? '';" },
      `afterAll(() => { if (process.env.DUE) ${DIE} });`,
    );
    const root = createProject({ ...script('vitest --globals'), 'a.test.js': source });
    expect((await reportOf(root, ['--no-explain'])).stories).toEqual(['unhandled a.test.js: polluted polluter']);
  });
});

describe('an order of files that no seed decides', () => {
  const PADDING = `// ${'.'.repeat(500)}\n`;
  const pause = 'await new Promise((done) => setTimeout(done, 300));';

  it('is brought back after Jest has moved the failed file to the front, and only then', async () => {
    const root = createProject({
      ...script('jest -i --cacheDirectory=../jest-cache'),
      'a.test.js': PADDING + group('a', { polluter: "require('node:os').constants.tax = 1;" }),
      'b.test.js': group('b', { victim: "expect(require('node:os').constants.tax).toBe(undefined);" }),
    });
    expect((await paste(root, 'npm test -- -t polluter')).exitCode).toBe(0);
    expect((await reportOf(root, ['--', '-t', 'polluter'])).report.cost.probes).toBe(1);
    expect((await paste(root, 'rm -r ../jest-cache; npm test')).exitCode).toBe(1);
    expect((await reportOf(root, ['--no-explain'])).stories).toEqual(['victim: polluted polluter']);
  });

  it("is brought back where Vitest's cache has put the slow file first, and the cache stays as it is", async () => {
    const root = createProject({
      ...script('vitest run --globals --no-isolate --no-file-parallelism'),
      'a.test.js': group('a', { polluter: POLLUTE + pause }),
      'b.test.js': PADDING + group('b', { victim: CHECK }),
    });
    expect([(await paste(root, 'npm test')).exitCode, (await paste(root, 'npm test')).exitCode]).toEqual([0, 1]);
    const saved = async () => (await paste(root, 'find node_modules/.vite -name results.json -exec cat {} +')).stdout;
    const before = await saved();
    expect((await reportOf(root, ['--no-explain'])).stories).toEqual(['victim: polluted polluter']);
    expect([before.includes('"failed":true'), await saved()]).toEqual([true, before]);
  });

  it.each(['mocha', 'jasmine --random=false'])(
    'is tried for %s under a command that lists the files',
    async (runner) => {
      const root = createProject({
        ...script(`${runner} $(ls -r test/*.js)`),
        'test/a.js': group('a', { polluter: POLLUTE }),
        'test/b.js': group('b', { victim: CHECK }),
      });
      expect((await reportOf(root, ['--no-explain'])).stories).toEqual(['victim: polluted polluter']);
    },
  );
});
