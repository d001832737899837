import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { injection } from '../../../src/ecosystems/ruby/injection.js';
import { minitest } from '../../../src/runners/minitest/index.js';
import { rspec } from '../../../src/runners/rspec/index.js';
import { beside, paste, reportOf } from '../../support/cli.js';
import { createProject } from '../../support/project.js';
import { commandOf, named, openRuby, titlesOf } from '../../support/ruby.js';

const testClass = (name: string, body: string) =>
  `require 'test_helper'\nclass ${name} < Minitest::Test\n  def test_${name.toLowerCase()}\n    ${body}\n  end\nend\n`;

const UNITS = {
  'test/test_helper.rb': "require 'minitest/autorun'",
  'test/a_test.rb': testClass('Polluter', "ENV['UNIT'] = 'lb'"),
  'test/b_test.rb': testClass('Victim', "assert_nil ENV.delete('UNIT')"),
};

/** The first seed under which Minitest itself passes, or fails, with the files of UNITS in sorted order. */
function seedThat(outcome: 'passes' | 'fails', root: string) {
  const args = ['-Itest', '-e', "require 'a_test'; require 'b_test'", '--', '--seed'];
  for (let seed = 1; ; seed += 1) {
    const { status } = spawnSync('ruby', [...args, `${seed}`], { cwd: root });
    if ((status === 0) === (outcome === 'passes')) return seed;
  }
}

describe('Minitest', () => {
  it('follows a command that loads its files while Minitest reads the options, as Rails 8.1 does', async () => {
    const root = createProject({
      ...UNITS,
      'late.rb': `require 'minitest'
        def Minitest.plugin_late_options(*) = Dir['./test/*_test.rb'].sort.each { |file| require file }
        Minitest.extensions << 'late'
        Minitest.autorun`,
    });
    const { run, planOf, launcher } = await openRuby(minitest, root, { command: commandOf('ruby -Itest late.rb') });
    const whole = await run({ seed: 1, declare: true });
    const files = whole.loads.map(({ file }) => file);
    expect(files, whole.output).toEqual(['test/a_test.rb', 'test/b_test.rb']);

    const warm = launcher.startWarm({ files });
    const failing = await launcher.runOn(warm, planOf(named(whole, 'polluter', 'victim')));
    expect([titlesOf(failing), failing.exit.code]).toEqual([['test_polluter', 'test_victim'], 1]);
    const alone = await run({ ...planOf(named(whole, 'victim')), declare: true });
    expect(alone.declared.map(({ file }) => file)).toEqual(['test/b_test.rb']);
  });

  it('tries the load orders that the seed leaves open, and prints a command that holds', async () => {
    const root = createProject(UNITS);
    const { stories, finding } = await reportOf(root, ['--no-explain', '--seed', `${seedThat('passes', root)}`]);
    expect(stories).toEqual(['test_victim: polluted test_polluter']);
    expect((await paste(root, finding.reproduce?.command)).all).toContain('2 runs, 1 assertions, 1 failures');
  });

  it('guesses orders for named files only where the rake task shuffles them', async () => {
    const files = ['test/a_test.rb', 'test/b_test.rb'];
    const kindsWith = async (Rakefile: string) => {
      const { adapter } = await openRuby(minitest, createProject({ ...UNITS, Rakefile }), { files });
      return [...(adapter.fileOrders?.(files) ?? [])].map(({ kind }) => kind);
    };
    expect(await kindsWith('Minitest::TestTask.create')).toContain('shuffled');
    expect(await kindsWith('Rake::TestTask.new')).toEqual(['given', 'sorted']);
  });

  it('says that it does not follow a hand-written test task', async () => {
    const Rakefile = "task :test do\n  sh 'bin/check'\nend";
    const { adapter } = await openRuby(minitest, createProject({ ...UNITS, Rakefile }));
    expect(adapter.warnings).toEqual([expect.stringContaining('`test` task was not used')]);
  });

  it('gives each file a process of its own where the test task does', async () => {
    const Rakefile = "task :test do\n  Dir['test/*_test.rb'].each { |file| ruby file }\nend";
    const seed = String(seedThat('fails', createProject(UNITS)));
    const { report } = await reportOf(createProject({ ...UNITS, Rakefile }), ['--no-explain', '--seed', seed]);
    expect(report).toMatchObject({ findings: [], suite: { failed: 0 } });
    expect(report.suite?.tests).toBeGreaterThan(1);
  });

  it('takes SEED modulo 65535', async () => {
    const root = createProject(UNITS);
    const seed = seedThat('fails', root);
    const { finding, report } = await reportOf(root, ['--no-explain'], { env: { SEED: `${seed + 0xffff}` } });
    expect([report.seed, finding.verdict]).toEqual([seed, 'polluted']);
  });

  it('gives its seed to a command whose options end with --', async () => {
    const command = commandOf('ruby -Itest test/a_test.rb -s3 -- rest');
    const { run } = await openRuby(minitest, createProject(UNITS), { command });
    expect((await run({ seed: 7 })).seed).toBe(7);
  });

  it('names files from a root that is written as on Windows', () => {
    const root = createProject(UNITS);
    const [events, jobFile] = [beside(root, 'events'), beside(root, 'job.json')];
    const backslashed = (text: string) => text.replaceAll('/', '\\');
    writeFileSync(jobFile, JSON.stringify({ mode: 'suite', root: backslashed(root), events, files: [], steps: [] }));
    const { MTBISECT_AGENT = '', RUBYLIB = '' } = injection('agents/ruby/runners/minitest/agent.rb', { RUBYLIB: '' });
    const program = `$VERBOSE = nil
      File::ALT_SEPARATOR = '\\\\'
      File::PATH_SEPARATOR = ';'
      ENV['RUBYLIB'] = ARGV.shift
      require ARGV.shift
      require './test/a_test'
      puts "RUBYLIB is #{ENV['RUBYLIB']}."`;
    const args = ['-Itest', '-e', program, `C:\\lib;${backslashed(RUBYLIB)}`, MTBISECT_AGENT];
    const output = execFileSync('ruby', args, { cwd: root, env: { ...process.env, MTBISECT_JOB: jobFile } });
    expect(String(output)).toContain('RUBYLIB is C:\\lib.');
    expect(readFileSync(events, 'utf8')).toContain('"type":"load","file":"test/a_test.rb"');
  });
});

describe('RSpec', () => {
  const SPECS = {
    'spec/a_spec.rb': "RSpec.describe('a') { it('polluter') { ENV['UNIT'] = 'lb' } }",
    'spec/b_spec.rb': "RSpec.describe('b') { it('victim') { expect(ENV.delete('UNIT')).to be_nil } }",
  };

  it('tries named files in sorted order too', async () => {
    const { stories } = await reportOf(createProject(SPECS), ['--no-explain', 'spec/b_spec.rb', 'spec/a_spec.rb']);
    expect(stories).toEqual(['victim: polluted polluter']);
  });

  it('prints a command that fails in spite of rspec-retry, SPEC_OPTS and an optional value', async () => {
    const root = createProject({
      ...SPECS,
      '.rspec': '--require spec_helper',
      'spec/spec_helper.rb': "require 'rspec/retry'\nRSpec.configure { |config| config.default_retry_count = 3 }",
    });
    const args = ['--no-explain', '--cmd', 'rspec -bfd --ord defined -p'];
    const { finding } = await reportOf(root, args, { env: { SPEC_OPTS: '--order defined -w' } });
    const command = finding.reproduce?.command;
    expect(command).toMatch(/^SPEC_OPTS=-w RSPEC_RETRY_RETRY_COUNT=1 rspec -b '/);
    expect((await paste(root, command)).exitCode).toBe(1);
  });

  it('runs the specs itself where the options ask for --bisect', async () => {
    const { run } = await openRuby(rspec, createProject({ ...SPECS, '.rspec': '--bisect' }));
    const whole = await run();
    expect([titlesOf(whole), whole.output.includes('Bisect')]).toEqual([['polluter', 'victim'], false]);
  });

  it('reports the errors of around and suite hooks', async () => {
    const hooks = `RSpec.configure { |config| config.after(:suite) { raise 'suite' } }
      RSpec.describe('c') { around { |example| example.run; raise 'around' }; it('wrapped') {} }`;
    const { tests, errors } = await (await openRuby(rspec, createProject({ 'spec/c_spec.rb': hooks }))).run();
    expect([...tests, ...errors].map(({ failure }) => failure)).toEqual([
      'RuntimeError: around',
      'RuntimeError: suite',
    ]);
  });
});
