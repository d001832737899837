import path from 'node:path';
import { Readable } from 'node:stream';
import { describe, expect, it } from 'vitest';
import { readLog } from '../../../src/ci-input/logs/read-log.js';
import type { CiRun } from '../../../src/model/ci-run.js';
import { noteText } from '../../../src/report/notes.js';
import { chooseRuns } from '../../../src/workflows/from-ci/choose-runs.js';
import { temporaryFolder, writeFiles } from '../../support/project.js';

/** Each runner's output for a run in which this test of `cart` fails, and the line at which a tail may begin. */
const RED: Record<string, (title: string) => [head: string, tail: string]> = {
  mocha: (title) => [
    `  cart\n    ✔ opens\n    1) ${title}\n  1 passing (4ms)`,
    `  1 failing\n  1) cart\n       ${title}:\n     Error: no\n      at test/cart.js:4:1`,
  ],
  jest: (title) => [
    'PASS test/tax.test.js',
    `FAIL test/cart.test.js\n  ● cart › ${title}\n    no\nTest Suites: 1 failed, 1 passed, 2 total\nRan all test suites.`,
  ],
  vitest: (title) => [
    ' RUN  v4.1.0 /ci/shop\n ✓ test/tax.test.js (1 test) 2ms\n ❯ test/cart.test.js (2 tests | 1 failed) 4ms',
    ` FAIL  test/cart.test.js > cart > ${title}\n Test Files  1 failed | 1 passed (2)\n      Tests  1 failed | 2 passed (3)`,
  ],
  jasmine: (title) => [
    'Randomized with seed 7\nStarted\n.F',
    `Failures:\n1) cart ${title}\n  Message:\n    no\n2 specs, 1 failure\nRandomized with seed 7 (jasmine --random=true --seed=7)`,
  ],
  node: (title) => [
    `✔ opens (1ms)\n✖ cart ${title} (2ms)\nℹ tests 2\nℹ pass 1\nℹ fail 1\nℹ duration_ms 50`,
    `✖ failing tests:\ntest at test/cart.js:3:1\n✖ cart ${title} (2ms)\n  Error: no`,
  ],
  bun: (title) => [
    'bun test v1.3.0\ntest/cart.test.js:\n(pass) cart > opens',
    `(fail) cart > ${title} [0.20ms]\n 1 pass\n 1 fail\nRan 2 tests across 1 file. [9.00ms]`,
  ],
  rspec: (title) => [
    `Run options: exclude {slow: true}\nRandomized with seed 7\n.F\nFailures:\n  1) cart ${title}\n2 examples, 1 failure`,
    `rspec ./spec/cart_spec.rb:4 # cart ${title}\nRandomized with seed 7`,
  ],
  minitest: (title) => [
    'Run options: --seed 7\n# Running:\n.F',
    `  1) Failure:\ncart#test_${title} [test/cart_test.rb:4]:\nno\n2 runs, 2 assertions, 1 failures, 0 errors, 0 skips`,
  ],
};
const RUNNERS = Object.keys(RED);
const GREEN = '  ✔ counts\n  1 passing (2ms)';
const LINT = '> shop@1.0.0 lint\n  1) unused\n✖ 1 problem (0 errors, 1 warning)';

const red = (runner: string, title = 'totals'): string => RED[runner](title).join('\n');
const prefixed = (prefix: string, text: string): string => text.replace(/^/gm, prefix);
const read = (...parts: string[]): Promise<CiRun[]> => readLog(Readable.from([parts.join('\n')]));
const namesOf = ({ failed }: CiRun): string[] => [
  ...new Set(failed.map(({ texts }) => texts[0]?.replace(/test_|[\s>›#]+/g, ''))),
];
const stories = (runs: CiRun[]): string[] =>
  runs.map((run) => `${run.runner} ${run.green ? 'green' : namesOf(run)}`).sort();

describe.each(RUNNERS)('a log of %s', (runner) => {
  it.each(RUNNERS)('is told from lint, a green run, and a run of %s after it', async (next) => {
    expect(stories(await read(LINT, red(runner), GREEN, red(next, 'rounds')))).toEqual(
      [`${runner} carttotals`, 'mocha green', `${next} cartrounds`].sort(),
    );
    expect(stories(await read(red(runner), red(next, 'rounds')))).toEqual(
      [`${runner} carttotals`, `${next} cartrounds`].sort(),
    );
  });

  it.each<[string, (text: string) => string]>([
    ['indented', (text) => prefixed('    ', text)],
    ['quoted', (text) => `It says:\n${prefixed('> ', `\`\`\`\n${text}\n\`\`\``)}`],
    ['with no-break spaces', (text) => text.replaceAll(' ', '\u00a0')],
    ['with spelt colours', (text) => text.replace(/^.*/gm, '^[[31m$&^[[0m')],
  ])('is read as a tail that is %s', async (_how, paste) => {
    const runs = await read(paste(RED[runner]('totals')[1]));
    expect(stories(runs)).toEqual([`${runner} carttotals`]);
    expect(runs[0]).toMatchObject({ files: [], order: [] });
  });
});

describe('the runs of a monorepo', () => {
  async function choose(log: string, from = '.') {
    const root = temporaryFolder();
    writeFiles(root, {
      'package.json': '{ "name": "shop", "workspaces": ["packages/*"] }',
      'packages/api/package.json': '{ "name": "@shop/api" }',
      'packages/api/test/cart.test.js': '',
      'packages/api/test/tax.test.js': '',
      'packages/web/package.json': '{ "name": "@shop/web" }',
    });
    const sources = (await read(log)).map((run) => ({ kind: 'log' as const, run }));
    const { chosen, notes } = chooseRuns(sources, path.join(root, from), false);
    const taken = chosen.map(
      ({ source, folder = root }) =>
        `${path.basename(folder === root ? '.' : folder)} ${source.kind === 'log' && namesOf(source.run)}`,
    );
    return { taken: taken.sort(), notes: notes.map(noteText) };
  }
  const BOTH = ['api carttotals', 'web cartrounds'];

  it.each(['@shop/%:test: ', '@shop/%:check: ', 'packages/% test: ', '@shop/%: ', '%: ', '[@shop/%]: ', '%  | '])(
    'are told apart when interleaved as %s',
    async (prefix) => {
      const linesOf = (name: string, title: string) =>
        prefixed(prefix.replace('%', name), red('mocha', title)).split('\n');
      const [api, web] = [linesOf('api', 'totals'), linesOf('web', 'rounds')];
      expect((await choose(api.flatMap((line, at) => [line, web[at]]).join('\n'))).taken).toEqual(BOTH);
    },
  );

  it.each(['> @shop/%@1.0.0 test', '> nx run %:test', '##[group]@shop/%:test', '> @shop/%\nyarn run v1.22.22'])(
    'are placed by the banner %s',
    async (banner) => {
      const log = [banner.replace('%', 'api'), red('mocha'), banner.replace('%', 'web'), red('mocha', 'rounds')];
      expect((await choose(log.join('\n'))).taken).toEqual(BOTH);
    },
  );

  it("are placed by npm's error, or by their files", async () => {
    const log = ['> test', red('mocha', 'rounds'), 'npm error path /ci/packages/web', '> test', red('jest')];
    expect((await choose(log.join('\n'))).taken).toEqual(BOTH);
  });

  it('count once when they are retried, in one job or two', async () => {
    const job = (name: string, text: string) => prefixed(`${name}\tRun tests\t2026-03-02T09:15:27.1Z `, text);
    expect(
      await choose([job('a', `${red('mocha')}\n${red('mocha')}\n${GREEN}`), job('b', red('mocha'))].join('\n')),
    ).toEqual({
      taken: ['. carttotals'],
      notes: [
        'Not taken: 2 runs with the same failures as an earlier one (mocha).',
        'Not taken: 1 run without a failure (mocha).',
      ],
    });
  });

  it('are left out outside the folder, and past the limit', async () => {
    const { notes } = await choose(prefixed('@shop/web:test: ', red('mocha')), 'packages/api');
    expect(notes).toEqual(['Not taken: 1 run outside this folder (mocha in ../web).']);
    const many = await choose(Array.from({ length: 21 }, (_, at) => red('mocha', `test ${at}`)).join('\n'));
    expect([many.taken.length, many.notes]).toEqual([20, ['Not taken: 1 run past the limit (mocha).']]);
  });
});

it("takes none of Jest's other bullets for a failure", async () => {
  const [head, tail] = RED.jest('totals');
  const bullets =
    '  ● Console\n    console.log\n      ● cart › logged\n  ●  Cannot log after tests are done.\n● Validation Warning:';
  const log = [head, bullets, tail.replace('\n', `\n${bullets}\n`), '  ●  TCPSERVERWRAP'];
  expect(stories(await read(...log))).toEqual(['jest carttotals']);
});

it("reads Node's seed", async () => {
  expect(await read(red('node').replace('ℹ', 'ℹ Randomized test order seed: 42\nℹ'))).toMatchObject([{ seed: 42 }]);
});

it('keeps a run whole across thousands of lines that look prefixed', async () => {
  const table = Array.from({ length: 5000 }, (_, at) => `file${at}.js | 100`).join('\n');
  const [head, tail] = RED.jest('totals').map((part) => prefixed('web:test: ', part));
  expect(await read(head, table, tail)).toMatchObject([{ files: ['test/tax.test.js', 'test/cart.test.js'] }]);
});

it('spends little time on lines that are all quotation marks', async () => {
  const started = performance.now();
  expect(stories(await read(`${'>'.repeat(2000)}\n`.repeat(1000), GREEN))).toEqual(['mocha green']);
  expect(performance.now() - started).toBeLessThan(4000);
});

it('does not take a run that crashed for green', async () => {
  const head = '===== test session starts =====\ncollected 9 items\ntests/test_a.py ..';
  const [run] = await read(head, 'INTERNALERROR> KeyError: 1', '===== 2 passed in 0.10s =====');
  expect(run).toMatchObject({ green: false, brokeOff: 'INTERNALERROR> KeyError: 1' });
});

it('tells of counted failures that cannot be read, and of garbled marks', async () => {
  const summary = 'Test Suites: 1 failed, 1 total\nTests:       1 failed, 1 total\nRan all test suites.';
  const [run] = await read('FAIL test/cart.test.js', '  ΓùÅ cart ΓÇ║ totals', summary);
  expect(run?.unread).toMatchObject({ isGarbled: true });
});
