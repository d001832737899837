import { execFileSync } from 'node:child_process';
import { describe, expect, it } from 'vitest';
import { minitest } from '../../../src/runners/minitest/index.js';
import { copyFixture } from '../../support/project.js';
import { commandOf, named, openRuby, statusesOf, titlesOf } from '../../support/ruby.js';

function railsShop() {
  const root = copyFixture('rails-shop');
  execFileSync('bundle', ['install', '--local'], { cwd: root, stdio: 'pipe' });
  return root;
}

describe('Rails', () => {
  it('runs a suite, a served plan and a native command through bin/rails', async () => {
    const { run, planOf, launcher, adapter } = await openRuby(minitest, railsShop());
    const whole = await run({ seed: 1, declare: true });
    expect([whole.loads.length, whole.tests.length], whole.output).toEqual([2, 5]);
    const plan = planOf(named(whole, 'adds_tax', 'totals_its'));
    expect(plan.steps[0]).toMatchObject({ file: 'test/models/product_test.rb', line: 10 });

    const server = launcher.startWarm({ files: plan.files });
    expect(statusesOf(await launcher.runOn(server, plan))).toEqual(['passed', 'failed']);
    expect(statusesOf(await launcher.runOn(server, planOf(plan.steps.slice(1))))).toEqual(['passed']);

    const [native] = adapter.native({ ...plan, seed: 1, declared: whole.declared });
    expect(native?.argv.slice(0, 4)).toEqual(['bin/rails', 'test', ...plan.files]);
    expect(native && statusesOf(await launcher.observeTyped(native))).toEqual(['passed', 'failed']);
  });

  it('keeps its workers in a suite, without failing fast, and runs a plan in one process', async () => {
    const command = { ...commandOf('bin/rails test --fail-fast'), env: { PARALLEL_WORKERS: '2' } };
    const { run, planOf, launcher } = await openRuby(minitest, railsShop(), { command });
    const whole = await run({ seed: 1, declare: true });
    expect(whole.tests, whole.output).toHaveLength(5);
    expect(whole.tests.map(({ lane }) => lane)).not.toContain(whole.loads[0]?.lane);

    const files = whole.loads.map(({ file }) => file);
    const server = launcher.startWarm({ files });
    const planned = await launcher.runOn(server, planOf(named(whole, 'adds_tax', 'totals_its', 'needs_a_name')));
    expect(titlesOf(planned)).toEqual(['test_adds_tax_to_the_price', 'test_totals_its_products', 'test_needs_a_name']);
    expect(new Set([...planned.tests, ...planned.loads].map(({ lane }) => lane)).size).toBe(1);
    const served = await launcher.runOn(server, { mode: 'suite', files, steps: [], seed: 1 });
    expect(served.tests, served.output).toHaveLength(5);
  });
});
