import { spawnSync } from 'node:child_process';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { SYNTAX } from '../../../src/runners/bun/call.js';
import { bun } from '../../../src/runners/bun/index.js';
import { paste, REPLAY, reportOf } from '../../support/cli.js';
import { openProject, outcomes } from '../../support/jobs.js';
import { checkout, createProject, temporaryFolder } from '../../support/project.js';

const file = (body: string) => `import { beforeEach, test } from 'bun:test';\n${body}`;
const MANIFEST = { 'package.json': '{ "scripts": { "test": "bun test" } }' };
const POLLUTER = "test('polluter', () => { globalThis.unit = 'lb'; });";
const VICTIM =
  "test('victim', () => { const { unit } = globalThis; delete globalThis.unit; if (unit) throw new Error('set'); });";

describe('Bun', () => {
  it('knows which flags of its help take the next word', () => {
    const cwd = temporaryFolder();
    const say = (...args: string[]) => {
      const { stdout, stderr } = spawnSync(path.join(checkout, 'node_modules/.bin/bun'), args, { cwd });
      return `${stdout}${stderr}`;
    };
    const flags = (say('test', '--help') + say('--help')).match(/(?<=^ +(-\w, )?)--[\w-]+(?==)/gm) ?? [];
    const needy = flags.filter((flag) => say('test', '--help', flag).includes('requires a value'));
    expect(needy).toContain('--timeout');
    expect(needy.filter((flag) => !SYNTAX.one.includes(flag))).toEqual([]);
  });

  it.each([
    ['a', 'b'],
    ['b', 'a'],
  ])('keeps the order of the files ./%s and ./%s', async (first, second) => {
    const files = [`./${first}.test.js`, `./${second}.test.js`] as const;
    const root = createProject({ ...MANIFEST, [files[0]]: file(POLLUTER), [files[1]]: file(VICTIM) });
    expect((await reportOf(root, ['--no-explain', ...files])).stories).toEqual(['victim: polluted polluter']);
  });

  it('takes only the files of concurrentTestGlob for concurrent, and sees their setup fail', async () => {
    const setup = "let runs = 0; beforeEach(() => { if (++runs === 2) throw new Error('locked'); });";
    const tests = (name: string) => `for (const at of [1, 2, 3]) test('${name} ' + at, () => {});`;
    const { run } = await openProject(bun, {
      'bunfig.toml': '[test]\nconcurrentTestGlob = [\n  "**/parallel/**",\n]',
      'test/parallel/a.test.js': file(setup + tests('parallel')),
      'test/b.test.js': file(setup + tests('serial')),
    });
    const whole = await run({ files: ['test/b.test.js', 'test/parallel/a.test.js'], keepFileOrder: true });
    expect(outcomes(whole), whole.output).toEqual([
      'serial 1',
      'serial 2 (failed)',
      'serial 3',
      'parallel 1',
      'parallel 3',
      'parallel 2 (failed)',
    ]);
  });

  it.each([
    ['randomize = true', /bun test .* --seed=\d+$/],
    ['retry = 2', REPLAY],
  ])('prints a command that fails each time, though bunfig.toml has %s', async (setting, expected) => {
    const root = createProject({
      ...MANIFEST,
      'bunfig.toml': `[test]\n${setting}`,
      'a.test.js': file(POLLUTER + VICTIM),
    });
    const { finding } = await reportOf(root, ['hunt', '--no-explain', '--seed', '1']);
    expect(finding.reproduce?.command).toMatch(expected);
    expect((await paste(root, finding.reproduce?.command)).exitCode).toBe(1);
  });

  it('reports the errors of around hooks', async () => {
    const failing = "(async (run) => { await run(); throw new Error('around'); });";
    const { run } = await openProject(bun, {
      'a.test.js': `import { aroundAll, aroundEach, describe, test } from 'vitest';
        describe('each', () => { aroundEach${failing} test('one', () => {}); });
        describe('all', () => { aroundAll${failing} test('two', () => {}); });`,
    });
    const whole = await run();
    expect(outcomes(whole), whole.output).toEqual(['each one (failed)', 'all two']);
    expect(whole.errors).toMatchObject([{ kind: 'hook', name: ['all', 'after all'], failure: 'around' }]);
  });
});
