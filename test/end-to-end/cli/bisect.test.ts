import { execa } from 'execa';
import { describe, expect, it } from 'vitest';
import { quote } from '../../../src/text/shell.js';
import {
  beside,
  CHECK,
  executable,
  group,
  mochaProject,
  mtbisect,
  POLLUTE,
  paste,
  REPLAY,
  reportOf,
  TAX_FILES,
} from '../../support/cli.js';
import { copyFixture, temporaryFolder, writeFiles } from '../../support/project.js';

describe('the main job', () => {
  it('names the polluter, the leak and a native command, on Vitest', async () => {
    const root = copyFixture('vitest-cart');
    const { exitCode, stdout, stderr } = await mtbisect(root, ['--seed', '45514', 'test/**/*.test.ts']);
    expect(exitCode, stderr).toBe(0);
    expect(stdout).toMatch(
      /cart › totals the order +test\/cart.test.ts:\d+\n.*EUR.*\n {2}line 19: expect\(total.*\nfails after\n {2}locale › switches to euros +test\/locale.test.ts:9/,
    );
    expect(stdout).toMatch(/currency in lib\/money.ts: 'USD' → 'EUR'/);
    expect(stderr).toMatch(/^Probe 2 \(running the victim alone\): 1 test, the victim passed/m);
    const [heading, command] = stdout.split('\n').slice(-2);
    expect([heading, command]).toEqual([
      expect.stringMatching(/^Final reproduction \(failed (\d) of \1 runs\):$/),
      expect.stringMatching(/^npx vitest run /),
    ]);
    expect((await paste(root, command)).all).toMatch(/1 failed \| 1 passed/);
  });

  it('finds four tests that fail in one order only, on Mocha', async () => {
    const root = copyFixture('mocha-billing');
    const { stories, finding } = await reportOf(root, ['--no-explain']);
    expect(stories).toEqual([
      'charges the card: polluted starts the number with the year, reuses its session, lasts beyond a week',
    ]);
    const { runs, failed } = finding.evidence.withCulprits;
    expect([failed, runs >= 4]).toEqual([runs, true]);
    expect((await paste(root, finding.reproduce?.command)).all).toMatch(/3 passing[\s\S]*1 failing/);
  });

  it('falls back on replay where Mocha cannot give the order, and replay exits as the tests do', async () => {
    const awkward = "it's `id` > $(id) \u001b[2J";
    const root = mochaProject({ 'test/a.test.js': group('a', { victim: CHECK, [awkward]: POLLUTE }) });
    const { stdout } = await mtbisect(root, ['--no-explain'], { env: { SEED: '1' } });
    expect(stdout).not.toContain('\u001b');
    const command = stdout.split('\n').at(-1);
    expect(command?.slice(0, REPLAY.length)).toBe(REPLAY);
    expect((await paste(root, command)).exitCode).toBe(1);
    expect((await mtbisect(root, ['replay', 'test/a.test.js'])).exitCode).toBe(0);
    expect((await mtbisect(root, ['replay', 'test/a.test.js:3', 'test/a.test.js:2'])).exitCode).toBe(1);
    expect(await mtbisect(root, ['replay', 'test/a.test.js > a > gone'])).toMatchObject({
      exitCode: 2,
      stderr: expect.stringContaining('no such test'),
    });
  });

  it('diagnoses only the named victim, and stops the first run there', async () => {
    const root = mochaProject({ ...TAX_FILES, 'test/c.test.js': group('c', { broken: 'throw 1;' }) });
    const { stories, report } = await reportOf(root, ['--no-explain', '--victim', 'test/b.test.js:3', 'test']);
    expect(stories).toEqual(['victim: polluted polluter']);
    expect(report.suite?.tests).toBe(5);
    expect((await reportOf(root, ['--no-explain', '--victim', 'b › victim'])).report.suite?.tests).toBe(5);
  });

  it('exits 1 and says what to try when nothing fails', async () => {
    const { exitCode, report, stderr } = await reportOf(
      mochaProject({ 'test/a.js': group('a', { fine: "console.log('hello');" }) }),
      ['--verbose'],
    );
    expect([exitCode, report.findings]).toEqual([1, []]);
    expect(report.notes.join()).toMatch(/workers.*TZ/);
    expect(stderr).toMatch(/^\$ node .*mocha[\s\S]*hello/m);
  });

  it('shows a spinner on a terminal, without colour under NO_COLOR', async () => {
    const root = mochaProject(TAX_FILES);
    const env = { NO_COLOR: '1', TERM: 'xterm', XDG_CACHE_HOME: beside(root, 'cache') };
    const { stdout } = await execa(
      'script',
      ['-qec', `stty cols 100; ${quote(executable)} --no-explain`, '/dev/null'],
      { cwd: root, env, stdin: 'ignore' },
    );
    expect(stdout).toMatch(/Searching · \d suspects? left · \d+ probes · about .* to go/);
    expect(stdout).not.toMatch(/\[3\dm|Probe 1/);
  });
});

describe('bad input', () => {
  it.each<[string, string[], Record<string, string>, RegExp]>([
    ['no such file', ['test/gone.js'], TAX_FILES, /no such file: test\/gone.js/],
    ['a glob without matches', ['spec/**/*.js'], TAX_FILES, /No test file matches/],
    ['a seed that is no number', ['--seed', '4x'], TAX_FILES, /whole number/],
    ['a time that is none', ['--timeout', 'soon'], TAX_FILES, /such as 15s/],
    ['an unknown runner', ['--runner', 'tape'], TAX_FILES, /Use one of: .*vitest/],
    ['no tests', [], { 'test/a.js': '' }, /found no tests/],
    [
      'a config that does not load',
      [],
      { ...TAX_FILES, '.mocharc.js': "throw new Error('bad config');" },
      /could not start[\s\S]*bad config/,
    ],
    [
      'a file that does not load',
      [],
      { 'test/a.js': "require('./gone');" },
      /test\/a.js does not load[\s\S]*Cannot find module/,
    ],
    ['an ambiguous victim', ['--victim', 'st'], TAX_FILES, /matches \d tests[\s\S]*a.test.js:2 +a › first/],
    ['an unknown victim', ['--victim', 'nobody'], TAX_FILES, /No test matches/],
    ['a command that is not there', ['--cmd', 'no-such-program'], TAX_FILES, /no-such-program could not be started/],
    ['a reset that fails', ['--reset', 'echo locked; false'], TAX_FILES, /--reset command failed[\s\S]*locked/],
    ['an output of no known format', ['-o', 'report.pdf'], TAX_FILES, /End it in .json/],
  ])('exits 2 on %s', async (_, args, files, message) => {
    const { exitCode, stdout, stderr } = await mtbisect(mochaProject(files), args);
    expect([exitCode, stdout]).toEqual([2, '']);
    expect(stderr).toMatch(message);
    expect(stderr).not.toMatch(/^\s+at /m);
  });

  it('exits 2 where no runner is installed', async () => {
    const root = `${temporaryFolder()}/shop`;
    writeFiles(root, { 'package.json': '{ "devDependencies": { "vitest": "4" } }', ...TAX_FILES });
    expect(await mtbisect(root, [])).toMatchObject({
      exitCode: 2,
      stderr: expect.stringMatching(/vitest is not installed[\s\S]*npm install/),
    });
  });
});
