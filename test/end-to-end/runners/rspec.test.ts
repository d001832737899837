import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { rspec } from '../../../src/runners/rspec/index.js';
import { createProject } from '../../support/project.js';
import { commandOf, named, openRuby, statusesOf, titlesOf } from '../../support/ruby.js';

const NESTED = {
  'spec/cart_spec.rb': `RSpec.describe 'cart' do
  before(:context) { print '<'; @shared = 1 }
  after(:context) { print '>' }
  it('outer') { print "o#{@shared}" }
  context 'when full' do
    before(:context) { print '(' }
    after(:context) { print ')' }
    it('inner') { print "i#{@shared}" }
    it('once') { $runs = $runs.to_i + 1; raise 'first time' if $runs == 1 }
  end
end
`,
  'spec/tax_spec.rb': "RSpec.describe('tax') { it('rate') { print 'r' }; it('zone') {} }\n",
};
const SILENT = [
  '--require',
  'rspec/core/formatters/base_formatter',
  '--format',
  'RSpec::Core::Formatters::BaseFormatter',
];

describe('RSpec', () => {
  it('places shared examples and one-liners in their spec file, with their ids', async () => {
    const root = createProject({
      '.rspec': '--require spec_helper',
      'spec/spec_helper.rb': "RSpec.shared_examples('a list') { it('is empty') {} }\n",
      'spec/cart_spec.rb':
        "RSpec.describe 'cart' do\n  it_behaves_like 'a list'\n  it { expect(1).to eq 1 }\n  xit('waits') {}\nend\n",
    });
    const { run, planOf } = await openRuby(rspec, root);
    const whole = await run({ declare: true });
    expect(whole.declared).toMatchObject([
      { file: 'spec/cart_spec.rb', name: ['cart', 'behaves like a list', 'is empty'], line: 2, handle: '1:1:1' },
      { name: ['cart', 'example at ./spec/cart_spec.rb:3'], line: 3, handle: '1:2' },
      { handle: '1:3', skipped: true },
    ]);
    expect(whole.seed).toBeUndefined();
    expect(statusesOf(await run(planOf(whole.declared)))).toEqual(['passed', 'passed', 'skipped']);
  });

  it('runs context hooks once for each stay in a group, and repeats an example afresh', async () => {
    const { run, planOf } = await openRuby(rspec, createProject(NESTED), { args: SILENT });
    const listing = await run({ declare: true });
    const planned = await run(planOf(named(listing, 'inner', 'outer', 'once', 'once', 'rate', 'inner')));
    expect(planned.output).toBe('<(i1)o1()>r<(i1)>');
    expect(statusesOf(planned)).toEqual(['passed', 'passed', 'failed', 'passed', 'passed', 'passed']);
  });

  it('takes the seed of --order, and finds a native command for another order', async () => {
    const { run, adapter, launcher } = await openRuby(rspec, createProject(NESTED), { args: ['--order', 'rand:12'] });
    const whole = await run({ declare: true });
    expect(whole.seed).toBe(12);
    const files = Object.keys(NESTED);
    for (const titles of [
      ['zone', 'rate', 'outer', 'once', 'inner'],
      ['outer', 'inner', 'once', 'rate', 'zone'],
      ['zone'],
    ]) {
      const [native] = adapter.native({ files, steps: named(whole, ...titles), seed: 12, declared: whole.declared });
      const typed = native && (await launcher.observeTyped(native));
      expect(typed && [titlesOf(typed), typed.loads.map(({ file }) => file)]).toEqual([titles, files]);
    }
  });

  it('writes neither statuses nor reports, and lets no focus hide a planned example', async () => {
    const root = createProject({
      '.rspec': '--require spec_helper --format json --out report.json',
      'spec/spec_helper.rb': `RSpec.configure do |config|
  config.example_status_persistence_file_path = 'examples.txt'
  config.filter_run_when_matching :focus
end`,
      'spec/cart_spec.rb': "RSpec.describe('cart') { it('plain') {}; fit('focused') {} }\n",
    });
    const { run, planOf } = await openRuby(rspec, root);
    const whole = await run({ declare: true });
    expect([titlesOf(whole), whole.declared.map(({ skipped }) => skipped)]).toEqual([['focused'], [true, undefined]]);
    expect(titlesOf(await run(planOf(named(whole, 'plain'))))).toEqual(['plain']);
    expect(['examples.txt', 'report.json'].filter((file) => fs.existsSync(path.join(root, file)))).toEqual([]);
  });

  it('switches off rspec-retry, and SimpleCov with its threshold', async () => {
    const root = createProject({
      '.rspec': '--require spec_helper',
      'spec/spec_helper.rb': `require 'simplecov'
SimpleCov.start { minimum_coverage 100 }
require 'rspec/retry'
require_relative '../lib/unused'`,
      'lib/unused.rb': 'def unused\n  1\nend\n',
      'spec/cart_spec.rb': `RSpec.describe 'cart' do
  it('fine') {}
  it('stumbles', retry: 3) { raise unless ($tries = $tries.to_i + 1) > 1 }
end`,
    });
    const { run, planOf } = await openRuby(rspec, root);
    const whole = await run({ declare: true });
    expect(statusesOf(whole), whole.output).toEqual(['passed', 'failed']);
    expect((await run(planOf(named(whole, 'fine')))).exit.code).toBe(0);
    expect(fs.existsSync(path.join(root, 'coverage'))).toBe(false);
  });

  it('is not ready when its helper does not load', async () => {
    const root = createProject({
      ...NESTED,
      '.rspec': '--require spec_helper',
      'spec/spec_helper.rb': "require 'gone'",
    });
    const { ready, errors, output } = await (await openRuby(rspec, root)).run();
    expect([ready, errors]).toEqual([false, []]);
    expect(output).toContain('cannot load such file -- gone');
  });

  it('reports a failing after(:context) hook, and stops after a failure on request', async () => {
    const root = createProject({
      'spec/cart_spec.rb':
        "RSpec.describe('cart') { after(:context) { raise 'late' }; it('a') { raise }; it('b') {} }\n",
    });
    const stopped = await (await openRuby(rspec, root)).run({ stopAfter: 'cart a' });
    expect(titlesOf(stopped)).toEqual(['a']);
    expect(stopped.errors).toMatchObject([
      { kind: 'hook', name: ['cart', 'after all'], failure: 'RuntimeError: late' },
    ]);
  });

  it('replaces the files of a rake task, and passes it the arguments', async () => {
    const root = createProject({ ...NESTED, Rakefile: "require 'rspec/core/rake_task'\nRSpec::Core::RakeTask.new\n" });
    const { run, planOf } = await openRuby(rspec, root, { command: commandOf('rake spec'), args: ['-e', 'tax zone'] });
    const whole = await run({ declare: true });
    expect(titlesOf(whole), whole.output).toEqual(['zone']);
    const planned = await run(planOf(named(whole, 'outer')));
    expect([titlesOf(planned), planned.loads.map(({ file }) => file)]).toEqual([['outer'], ['spec/cart_spec.rb']]);
  });

  it('draws the same random numbers in a served job as in a new process', async () => {
    const root = createProject({
      'spec/spec_helper.rb': 'RSpec.configure { |config| Kernel.srand config.seed }\n',
      'spec/dice_spec.rb': "require 'spec_helper'\nRSpec.describe('dice') { it('rolls') { raise rand.to_s } }\n",
    });
    const { run, launcher } = await openRuby(rspec, root);
    const files = ['spec/dice_spec.rb'];
    const served = await launcher.runOn(launcher.startWarm({ files }), { mode: 'suite', files, steps: [], seed: 5 });
    const cold = await run({ seed: 5 });
    expect(cold.tests[0]?.failure).toMatch(/\d{6}/);
    expect([served.seed, served.tests[0]?.failure]).toEqual([5, cold.tests[0]?.failure]);
  });
});
