import { createRequire } from 'node:module';
import { execa } from 'execa';
import { describe, expect, it } from 'vitest';
import { parseCLI } from 'vitest/node';
import { requirePackage } from '../../../src/ecosystems/node/installed.js';
import { askOptions } from '../../../src/ecosystems/node/runner-options.js';
import { beforeFiles, isFlag, splitArguments } from '../../../src/protocol/arguments.cjs';
import { kebabCase } from '../../../src/protocol/option-table.cjs';
import { packageFile } from '../../../src/system/package-files.js';
import { CHECK, group, mochaProject, POLLUTE, paste, reportOf, TAX_FILES } from '../../support/cli.js';
import { checkout, createProject, temporaryFolder } from '../../support/project.js';

/** Each flag in a runner's help: its spellings, and the text that describes it. */
async function helpOf(name: string, ...args: string[]) {
  const found = requirePackage(checkout, name);
  const { stdout } = await execa('node', [found.executable, '--help', ...args], { env: { NO_COLOR: '1' } });
  const flags = stdout
    .split(/^(?= {2,6}-)/m)
    .slice(1)
    .map((text) => ({ text, spellings: /^ +((?:-[\w.-]+,? ?)+)/.exec(text)?.[1]?.match(/-[\w.-]+/g) ?? [] }))
    .filter(({ spellings }) => !spellings.some((flag) => ['--help', '--version'].includes(flag)));
  expect(flags.length).toBeGreaterThan(35);
  return { flags, syntax: askOptions(checkout, name, found).syntax, found };
}

/** Mocha's help does not say, so its parser is asked. */
function mochaTakesValue(flag: string) {
  const { loadOptions } = createRequire(import.meta.url)('mocha/lib/cli/options.cjs');
  return !loadOptions([flag, 'package.json'])._.includes('package.json');
}

const pair = group('a', { polluter: POLLUTE, bystander: '', victim: CHECK });

describe("each flag in the runner's help", () => {
  it.each([
    ['jest', (text: string) => !text.includes('[boolean]')],
    ['mocha', (_: string, flag: string) => mochaTakesValue(flag)],
    ['vitest', (text: string) => /^ +[-\w., ]+ [<[]/.test(text)],
  ])('is split and named as %s has it', async (name, takesValue) => {
    const { flags, syntax } = await helpOf(name, ...(name === 'vitest' ? ['--expand-help'] : []));
    for (const { text, spellings } of flags) {
      for (const flag of spellings) {
        expect(splitArguments([flag, 'x'], syntax).positionals, flag).toEqual(takesValue(text, flag) ? [] : ['x']);
        expect(isFlag(`${flag}=x`, spellings.at(-1) ?? '', syntax), flag).toBe(true);
        expect(splitArguments(beforeFiles([flag], ['a.js'], syntax), syntax).positionals, flag).toEqual(['a.js']);
      }
    }
  });

  it("is merged with ours into something that Vitest's parser takes, with the user's filter", async () => {
    const { flags, syntax, found } = await helpOf('vitest', '--expand-help');
    const { enter } = await import(packageFile('dist/agents/node/runners/vitest/entry.cjs'));
    const parses = (args: string[]) => {
      try {
        return parseCLI(['vitest', ...args]).filter.join() === 'cart';
      } catch {
        return false;
      }
    };
    const spelled = flags.flatMap(({ spellings }) => spellings.flatMap((flag) => [flag, kebabCase(flag)]));
    const valid = [...new Set([...spelled, '--no-cache', '--no-file-parallelism', '--no-coverage'])]
      .map((flag) =>
        [
          ['run', 'cart', flag, '1'],
          ['run', 'cart', flag],
        ].find(parses),
      )
      .filter((args) => args !== undefined);
    const job = { files: [], scratch: temporaryFolder(), seed: 1 };
    expect(valid.length).toBeGreaterThan(flags.length);
    for (const args of valid) {
      const filterIn = (mode: string) =>
        parseCLI(['vitest', ...enter(args, { ...job, mode }, found.executable, syntax)]).filter;
      expect([filterIn('suite'), filterIn('plan')], args.join(' ')).toEqual([['cart'], []]);
    }
  });
});

describe('the native command', () => {
  async function expectNative(root: string, onlyThese: RegExp) {
    const { stories, finding } = await reportOf(root, ['--no-explain']);
    expect(stories).toEqual(['victim: polluted polluter']);
    expect(finding.reproduce?.native, finding.reproduce?.command).toBe(true);
    expect((await paste(root, finding.reproduce?.command)).all).toMatch(onlyThese);
  }

  it.each([
    [
      'vitest run test --globals --pass-with-no-tests --test-name-pattern a --silent',
      /1 failed \| 1 passed \| 1 skipped/,
    ],
    ['jest --max-workers 1 --test-name-pattern a --coverage false -ub test', /1 failed, 1 skipped, 1 passed/],
  ])('works for the script %s', async (test, summary) => {
    await expectNative(
      createProject({ 'package.json': JSON.stringify({ scripts: { test } }), 'test/a.test.js': pair }),
      summary,
    );
  });

  it.each([
    { grep: 'slow', invert: true, watch: true, sort: true },
    { fgrep: 'slow', invert: true, spec: 'test/*.js', require: './setup.js' },
  ])("outranks Mocha's config %j", async (config) => {
    const setup = "if (process.env.TAX) throw new Error('set up too late');";
    const root = mochaProject({ ...TAX_FILES, '.mocharc.json': JSON.stringify(config), 'setup.js': setup });
    await expectNative(root, /1 passing.*1 failing/s);
  });

  it.each([
    ['mocha', group('a', { polluter: POLLUTE, victim: CHECK }, 'this.retries(2);').replace('() =>', 'function ()')],
    ['jest', `jest.retryTimes(2);\n${pair}`],
    ['vitest run --globals', pair.replace('"victim",', '"victim", { retry: 2, repeats: 1 },')],
  ])('is found for a victim that %s retries', async (test, source) => {
    await expectNative(
      createProject({ 'package.json': JSON.stringify({ scripts: { test } }), 'test/a.test.js': source }),
      /tax is set/,
    );
  });
});
