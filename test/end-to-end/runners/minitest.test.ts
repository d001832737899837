import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { minitest } from '../../../src/runners/minitest/index.js';
import { createProject } from '../../support/project.js';
import { commandOf, named, openRuby, statusesOf, titlesOf } from '../../support/ruby.js';

const testClass = (name: string, body: string) =>
  `require 'minitest/autorun'\nclass ${name}Test < Minitest::Test\n${body}\nend\n`;
const emptyTests = (...names: string[]) => names.map((name) => `def test_${name}; end`).join('\n');
const threeFiles = Object.fromEntries(
  ['Cart', 'Stock', 'Tax'].map((name) => [`test/${name.toLowerCase()}_test.rb`, testClass(name, emptyTests(name))]),
);

describe('Minitest', () => {
  it('gives inherited, included and spec-style tests the file whose loading defines them', async () => {
    const root = createProject({
      'test/test_helper.rb': "require 'minitest/autorun'\nmodule Lint\n  def test_lint; end\nend\n",
      'test/base_test.rb': "require 'test_helper'\nclass BaseTest < Minitest::Test\n  def test_base; end\nend\n",
      'test/cart_test.rb': "require_relative 'base_test'\n\nclass CartTest < BaseTest\n  include Lint\nend\n",
      'test/tax_spec.rb':
        "require 'test_helper'\ndescribe 'Tax' do\n  describe 'in Köln' do\n    it('adds') {}\n  end\nend\n",
    });
    const { run, planOf } = await openRuby(minitest, root);
    const listing = await run({ declare: true });
    expect(listing.declared.map(({ file, line, name }) => `${file}:${line} ${name.join('#')}`).sort()).toEqual([
      'test/base_test.rb:3 BaseTest#test_base',
      'test/cart_test.rb:3 CartTest#test_base',
      'test/cart_test.rb:3 CartTest#test_lint',
      'test/tax_spec.rb:4 Tax::in Köln#test_0001_adds',
    ]);
    const steps = named(listing, 'Köln', 'CartTest test_base');
    expect((await run(planOf(steps))).tests.map(({ test }) => test.name)).toEqual(steps.map(({ name }) => name));
  });

  it('keeps the names of linked files and of non-ASCII tests without a locale, and adds no warning', async () => {
    const root = createProject({
      'größe/size_test.rb': `# encoding: utf-8\n${testClass('Size', emptyTests('größe'))}`,
    });
    fs.symlinkSync('größe', path.join(root, 'test'));
    const command = { ...commandOf('ruby -w -e ; -rminitest/autorun'), env: { LC_ALL: 'C', MT_NO_PLUGINS: '1' } };
    const { run, planOf } = await openRuby(minitest, root, { command, files: ['test/size_test.rb'] });
    const { declared } = await run({ declare: true });
    expect(declared).toMatchObject([{ file: 'test/size_test.rb', name: ['SizeTest', 'test_größe'], line: 4 }]);
    const [victim] = declared;
    const planned = await run({
      ...planOf(declared),
      inspect: victim && { task: 'look', undo: true, stretch: { kind: 'test', test: victim } },
    });
    expect(statusesOf(planned)).toEqual(['passed']);
    expect(planned.output).not.toContain('warning');
  });

  it('honours -n and -e in a suite, reports the seed that it picked, and stops after a failure on request', async () => {
    const body = `i_suck_and_my_tests_are_order_dependent!\n${emptyTests('a1', 'a2', 'a4', 'b')}\ndef test_a3; flunk; end`;
    const root = createProject({ 'test/cart_test.rb': testClass('Cart', body) });
    const { run } = await openRuby(minitest, root, { args: ['-v', '-n', '/_a/', '-e', 'test_a2'] });
    const whole = await run();
    expect(titlesOf(whole)).toEqual(['test_a1', 'test_a3', 'test_a4']);
    expect(whole.output).toContain(`--seed ${whole.seed}`);
    expect(titlesOf(await run({ stopAfter: 'CartTest#test a3' }))).toEqual(['test_a1', 'test_a3']);
  });

  it('replaces the files of a rake task, and passes it the seed and the arguments', async () => {
    const Rakefile = "require 'rake/testtask'\nRake::TestTask.new { |task| task.pattern = 'test/*_test.rb' }\n";
    const root = createProject({ ...threeFiles, Rakefile });
    const { run, planOf } = await openRuby(minitest, root, {
      command: commandOf('rake test'),
      args: ['-e', '/Stock/'],
    });
    const whole = await run({ seed: 7, declare: true });
    expect([whole.seed, whole.loads.length, titlesOf(whole).sort()]).toEqual([7, 3, ['test_Cart', 'test_Tax']]);
    const planned = await run({ ...planOf(named(whole, 'Tax')), declare: true });
    expect(planned.declared.map(({ file }) => file)).toEqual(['test/tax_test.rb']);
    expect(statusesOf(planned)).toEqual(['passed']);
  });

  it('follows a command that runs one test file as its script', async () => {
    const command = commandOf('ruby test/cart_test.rb');
    const { run } = await openRuby(minitest, createProject(threeFiles), { command });
    const whole = await run();
    expect([whole.loads.map(({ file }) => file), titlesOf(whole)]).toEqual([['test/cart_test.rb'], ['test_Cart']]);
  });

  it('runs under Bundler, loads no gem of its own, and leaves alone the processes that tests start', async () => {
    const body = `def test_clean
      refute defined?(JSON) || defined?(StringScanner) || defined?(Digest::MD5)
      assert ENV['BUNDLE_GEMFILE']
      check = ['ruby', '-e', 'exit !defined?(Mtbisect)']
      assert system(*check)
      assert Bundler.with_original_env { system(*check) }
    end`;
    const root = createProject({ 'test/cart_test.rb': testClass('Cart', body), Gemfile: "gem 'minitest'\n" });
    execFileSync('bundle', ['install', '--local'], { cwd: root, stdio: 'pipe' });
    const whole = await (await openRuby(minitest, root)).run();
    expect(statusesOf(whole), whole.output).toEqual(['passed']);
  });

  it('still reports when a test has stubbed files, clocks and the working directory', async () => {
    const body = `def test_vandal
      Dir.chdir('/')
      [[File, :open], [File, :write], [File, :exist?], [File, :expand_path], [Process, :pid]].each do |owner, name|
        owner.define_singleton_method(name) { |*| name == :pid ? 1 : raise('stubbed') }
      end
      Process.define_singleton_method(:clock_gettime) { |*| 0 }
      raise "bad byte \\xFF"
    end`;
    const root = createProject({ 'test/cart_test.rb': testClass('Cart', body) });
    const { tests, startedAt } = await (await openRuby(minitest, root)).run({ stopAfter: 'vandal' });
    expect(tests[0]?.failure).toBe('RuntimeError: bad byte \ufffd');
    expect(tests[0]?.endedAt).toBeGreaterThan(startedAt);
  });

  it('keeps threads in a suite, and runs a plan and its native command in order', async () => {
    const meet = (name: string, mine: string, theirs: string) =>
      `def test_${name}; ${mine} << 1; ${theirs}.pop unless Thread.current == Thread.main || ENV['MT_CPU'] == '1'; end`;
    const body = `parallelize_me!\nA, B = Queue.new, Queue.new\n${meet('a', 'A', 'B')}\n${meet('b', 'B', 'A')}`;
    const root = createProject({ 'test/cart_test.rb': testClass('Cart', body) });
    const command = { ...commandOf('ruby -e require"./test/cart_test"'), env: { MT_CPU: '2' } };
    const { run, planOf, adapter, launcher } = await openRuby(minitest, root, { command });
    const whole = await run({ declare: true });
    expect([statusesOf(whole), new Set(whole.tests.map(({ lane }) => lane)).size]).toEqual([['passed', 'passed'], 1]);
    const plan = planOf(named(whole, 'test_b', 'test_a'));
    expect(titlesOf(await run(plan))).toEqual(['test_b', 'test_a']);
    const [native] = adapter.native({ ...plan, declared: whole.declared });
    expect(native && titlesOf(await launcher.observeTyped(native))).toEqual(['test_b', 'test_a']);
  });

  it('computes a seed for an order across classes, and loads the files that have no step', async () => {
    const root = createProject({ ...threeFiles, 'test/idle #1_test.rb': testClass('Idle', emptyTests('Idle')) });
    const { run, adapter, launcher } = await openRuby(minitest, root);
    const whole = await run({ declare: true });
    const files = whole.loads.map(({ file }) => file);
    const [native] = adapter.native({ files, steps: named(whole, 'Tax', 'Cart', 'Stock'), declared: [], seed: 1 });
    const typed = native && (await launcher.observeTyped(native));
    expect(typed && titlesOf(typed)).toEqual(['test_Tax', 'test_Cart', 'test_Stock']);
    expect(typed?.loads.map(({ file }) => file)).toEqual(files);
  });

  it('serves from one boot, whose clean-up waits for the last job', async () => {
    const helper = `require 'minitest/autorun'
File.write('boots', 'x', mode: 'a')
File.write('scratch', '')
Minitest.after_run { File.delete('scratch') }
`;
    const body = "def test_fresh; assert File.exist?('scratch'); refute $seen; $seen = true; end";
    const files = ['test/cart_test.rb'];
    const source = `require 'test_helper'\n${testClass('Cart', body)}`;
    const root = createProject({ 'test/test_helper.rb': helper, 'test/cart_test.rb': source });
    const { launcher } = await openRuby(minitest, root);
    const server = launcher.startWarm({ files });
    for (const seed of [1, 2]) {
      const served = await launcher.runOn(server, { mode: 'suite', files, steps: [], seed });
      expect([statusesOf(served), served.seed, served.exit.code], served.output).toEqual([['passed'], seed, 0]);
    }
    server.stdin?.end();
    await server.exited;
    expect(fs.readFileSync(path.join(root, 'boots'), 'utf8')).toBe('x');
    expect(fs.existsSync(path.join(root, 'scratch'))).toBe(false);
  });

  it('declines to serve when the helper starts a thread, which a fork would lose', async () => {
    const root = createProject({
      'test/test_helper.rb': 'Thread.new { sleep }\n',
      'test/cart_test.rb': `require 'test_helper'\n${testClass('Cart', emptyTests('a'))}`,
    });
    const { launcher } = await openRuby(minitest, root);
    expect((await launcher.startWarm({ files: ['test/cart_test.rb'] }).exited).code).toBe(1);
  });
});
