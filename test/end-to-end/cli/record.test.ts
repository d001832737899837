import fs from 'node:fs';
import path from 'node:path';
import { execa } from 'execa';
import { describe, expect, it } from 'vitest';
import {
  CHECK,
  executable,
  group,
  mochaProject,
  mtbisect,
  POLLUTE,
  reportOf,
  start,
  TAX_FILES,
} from '../../support/cli.js';
import { createProject, toolchain } from '../../support/project.js';

const FILE = 'mtbisect-recording.json';
const OLD = '{"format":"mtbisect recording","version":1}';
const GREEN = { 'test/a.test.js': group('a', { passes: '' }) };
const recorded = (root: string) => fs.readFileSync(path.join(root, FILE), 'utf8');
const triage = (root: string) => reportOf(root, ['--from', FILE, '--no-explain']);

describe('the command is left as it is', () => {
  it.each([
    ['no runner starts', [], {}, 'true'],
    ['the output cannot be written', ['-o', 'package.json/a.json'], {}, 'mocha'],
    ['there is no temporary folder', [], { TMPDIR: '/no/such/folder' }, 'mocha'],
    ['the events cannot be written', [], {}, 'mocha -r ./clean.cjs'],
  ])('when %s', async (_, options, env, command) => {
    const clean = "fs = require('fs'); fs.rmSync(JSON.parse(process.env.MTBISECT_JOB).scratch, { recursive: true });";
    const root = mochaProject({ ...GREEN, 'clean.cjs': clean, [options.length > 0 ? 'unused' : FILE]: OLD });
    const line = `cat; ${command} >/dev/null && exit 7`;
    const result = await mtbisect(root, ['record', ...options, '--', 'sh', '-c', line], { env, input: 'typed' });
    expect(result).toEqual({ exitCode: 7, stdout: 'typed', stderr: expect.stringContaining('nothing was recorded') });
    expect(fs.existsSync(path.join(root, FILE))).toBe(false);
  });

  it.each([
    ['is too old', '26.6.3', 'this version is too old'],
    ['makes the agent throw', '30.0.0', 'Cannot read properties'],
  ])('when the runner %s', async (_, version, cause) => {
    const root = createProject({
      'old/jest-config/package.json': JSON.stringify({ version }),
      'old/jest-config/build/index.js': 'exports.readConfigs = async () => ({ ran: true });',
    });
    const script = "require('./old/jest-config/build').readConfigs({}).then(console.log)";
    expect(await mtbisect(root, ['record', '--', 'node', '-e', script])).toEqual({
      exitCode: 0,
      stdout: '{ ran: true }',
      stderr: expect.stringContaining(`jest ${version} was not recorded: ${cause}`),
    });
  });

  it("with a broken package.json, and another's file at the output", async () => {
    const root = createProject({ 'package.json': '{', [FILE]: 'mine' });
    expect([(await mtbisect(root, ['record', '--', 'true'])).exitCode, recorded(root)]).toEqual([0, 'mine']);
    expect((await mtbisect(root, ['record', '--', 'no-such-program'])).exitCode).toBe(127);
  });

  it('in its signals', async () => {
    const root = createProject({});
    expect((await start(root, ['record', '--', 'sh', '-c', 'kill -TERM $$'])).signal).toBe('SIGTERM');
    const line = 'trap "exit 9" TERM; kill -TERM $PPID; while :; do sleep 0.1; done';
    expect((await start(root, ['record', '--', 'sh', '-c', line])).exitCode).toBe(9);
  });

  it("in Ruby's signal handlers", async () => {
    const root = createProject({
      'spec/a_spec.rb': "RSpec.describe('a') { it('looks') { expect(trap('URG', 'DEFAULT')).to be_a String } }",
    });
    const { exitCode, stdout } = await mtbisect(root, ['record', '--', 'rspec']);
    expect(exitCode, stdout).toBe(0);
    expect(recorded(root)).toContain('looks');
  });

  it.each(['rspec', 'rake spec'])('in the stacks that %s prints', async (command) => {
    const root = createProject({
      Rakefile: "task(:spec) { sh 'rspec' }",
      'spec/a_spec.rb': "RSpec.describe('a') { it('fails') { raise 'no' } }",
    });
    const { exitCode, stdout, stderr } = await mtbisect(root, ['record', '--', ...command.split(' ')]);
    expect([exitCode, stdout + stderr]).toEqual([1, expect.not.stringContaining('agents/ruby')]);
    expect(recorded(root)).toContain('"failed":true');
  });

  it('in its terminal', async () => {
    const line = `'${executable}' record -- sh -c 'echo has a terminal >/dev/tty'`;
    const { stdout } = await execa('script', ['-qec', line, '/dev/null'], { cwd: createProject({}) });
    expect(stdout).toContain('has a terminal');
  });

  it('in what it leaves running, which can still start Node', async () => {
    const root = createProject({});
    const later = 'while [ -d "$MTBISECT_RECORD" ]; do sleep 0.1; done; node -p 42 >later';
    await mtbisect(root, ['record', '--', 'sh', '-c', `(${later}) >/dev/null 2>&1 &`]);
    await expect.poll(() => fs.readFileSync(path.join(root, 'later'), 'utf8'), { timeout: 10_000 }).toBe('42\n');
  });
});

it('records several packages and runners under Turborepo, and triages each red run in its package', async () => {
  const manifest = (name: string, test: string) => JSON.stringify({ name, scripts: { test } });
  const root = createProject({
    'package.json': '{ "name": "top", "workspaces": ["packages/*"], "packageManager": "npm@10.8.2" }',
    'turbo.json': '{ "tasks": { "test": { "cache": false } } }',
    'packages/a/package.json': manifest('a', 'NODE_OPTIONS=--no-warnings mocha --exit'),
    'packages/a/test/a.js': group('a', { polluter: POLLUTE, victim: CHECK }),
    'packages/b/package.json': manifest('b', 'node --no-warnings --test'),
    'packages/b/test/b.js': `const { describe, it } = require('node:test');${group('b', { first: POLLUTE, second: CHECK })}`,
    'packages/c/package.json': manifest('c', 'ruby -Itest test/c_test.rb'),
    'packages/c/test/c_test.rb':
      "require 'minitest/autorun'\nclass CTest < Minitest::Test\n  def test_passes; end\nend\n",
  });
  const turbo = [path.join(toolchain('turbo'), '.bin/turbo'), 'run', 'test', '--continue', '--no-update-notifier'];
  await mtbisect(root, ['record', '--', ...turbo], { env: { TURBO_TELEMETRY_DISABLED: '1' } });
  expect(recorded(root)).toContain('packages/c/test/c_test.rb');
  const { stories, report } = await triage(root);
  expect(stories.sort()).toEqual(['second: polluted first', 'victim: polluted polluter']);
  expect(report.notes).toEqual(
    expect.arrayContaining(['a', 'b'].map((name) => `As in the recording, the tests run in packages/${name}.`)),
  );
});

it.each([
  ['npm test -- --require ./setup.cjs', 'mocha --exit', 'with --require ./setup.cjs'],
  [
    'cross-env NODE_OPTIONS=--no-warnings mocha --require ./setup.cjs',
    'mocha --dry-run',
    "without the test script's flags, with --require ./setup.cjs",
  ],
])('triages with the flags of %s', async (command, test, said) => {
  const root = createProject({
    'package.json': JSON.stringify({ scripts: { test } }),
    'setup.cjs': `globalThis.check = () => { ${CHECK} };`,
    ...TAX_FILES,
    'test/b.test.js': group('b', { victim: 'check();' }),
  });
  await mtbisect(root, ['record', '--', ...command.split(' ')]);
  const { stories, report } = await triage(root);
  expect(stories).toEqual(['victim: polluted polluter']);
  expect(report.notes).toContain(`As in the recording, the tests run ${said}.`);
});

it('triages a script whose wrapper adds flags of its own', async () => {
  const root = createProject({
    'package.json': '{ "scripts": { "test": "tsx --test a.test.ts" } }',
    'a.test.ts': `import { describe, it } from 'node:test';${group('a', { polluter: POLLUTE, victim: CHECK })}`,
  });
  await mtbisect(root, ['record', '--', 'npm', 'test']);
  expect((await triage(root)).stories).toEqual(['victim: polluted polluter']);
});

it.each([
  ['mocha --retries 2', ''],
  ['vitest run --globals --retry 2', ''],
  ['jest', 'jest.retryTimes(2);'],
])('counts a retried test once, and keeps secrets out: %s', async (command, head) => {
  const test = `${head} it('uses ' + process.env.SHOP_TOKEN, () => { throw new Error('no'); });`;
  const root = mochaProject({ 'test/a.test.js': test });
  await mtbisect(root, ['record', '--', ...command.split(' ')], { env: { SHOP_TOKEN: 'opensesame' } });
  expect(JSON.parse(recorded(root)).lanes).toMatchObject([{ tests: [{ name: ['uses [masked]'], failed: true }] }]);
});
