import fs from 'node:fs';
import { describe, expect, it } from 'vitest';
import { beside, reportOf } from '../../support/cli.js';
import { createProject } from '../../support/project.js';

const COUNT_BOOT = `File.write("#{ENV['OUTSIDE']}/boots", '.', mode: 'a')`;
const LEAK = "describe('a') { it('polluter') { $a = 1 }; it('victim') { expect($a).to be_nil } }";
const FOUND = ['victim: polluted polluter'];

const bootsOf = (root: string): number => fs.readFileSync(beside(root, 'boots'), 'utf8').length;
const storiesOf = async (root: string, ...args: string[]): Promise<string[]> =>
  (await reportOf(root, ['--no-explain', ...args])).stories;

function rspecProject(helper: string, specs: Record<string, string> = { 'spec/a_spec.rb': LEAK }): string {
  return createProject({
    '.rspec': '--require spec_helper',
    'spec/spec_helper.rb': `${COUNT_BOOT}\n${helper}`,
    ...specs,
  });
}

describe('a diagnosis boots twice, for the warm process and for the printed command,', () => {
  it('on Minitest', async () => {
    const root = createProject({
      'test/test_helper.rb': `require 'minitest/autorun'\n${COUNT_BOOT}`,
      'test/tax_test.rb': `require_relative 'test_helper'
        class TaxTest < Minitest::Test
          i_suck_and_my_tests_are_order_dependent!
          def test_polluter; ENV['TAX'] = '1'; end
          def test_victim; assert_nil ENV['TAX']; end
        end`,
    });
    const { stories, finding } = await reportOf(root, ['--runner', 'minitest', '--no-explain']);
    expect(stories).toEqual(['test_victim: polluted test_polluter']);
    expect(finding.reproduce?.native).toBe(true);
    expect(bootsOf(root)).toBe(2);
  });

  it('on RSpec', async () => {
    const root = rspecProject('');
    expect(await storiesOf(root)).toEqual(FOUND);
    expect(bootsOf(root)).toBe(2);
  });

  it('with a --reset that replaces the database file', async () => {
    const root = rspecProject(
      `require 'active_record'
      ActiveRecord::Base.establish_connection(adapter: 'sqlite3', database: "#{ENV['OUTSIDE']}/db")
      def db = ActiveRecord::Base.connection
      db.tables`,
      {
        'spec/a_spec.rb':
          "describe('a') { it('polluter') { db.create_table(:left) }; it('victim') { expect(db.tables).to eq [] } }",
      },
    );
    expect(await storiesOf(root, '--reset', 'rm -f "$OUTSIDE/db"')).toEqual(FOUND);
    expect(bootsOf(root)).toBe(2);
  });
});

it('starts Vitest once for the first run and the probes, and once for the printed command', async () => {
  const root = createProject({
    'package.json': '{ "type": "module" }',
    'vitest.config.js': `import fs from 'node:fs';
      fs.appendFileSync(process.env.OUTSIDE + '/starts', process.pid + '\\n');
      export default { test: { globals: true } };`,
    'a.test.js':
      "it('polluter', () => { globalThis.a = 1 }); it('victim', () => { expect(globalThis.a).toBeUndefined() });",
  });
  expect(await storiesOf(root, '--runner', 'vitest')).toEqual(FOUND);
  expect(new Set(fs.readFileSync(beside(root, 'starts'), 'utf8').trim().split('\n')).size).toBe(2);
});

describe('the first run is what the project’s command gives', () => {
  it('when a fork hides the failure', async () => {
    const root = rspecProject('BOOT = Process.pid', {
      'spec/a_spec.rb': LEAK.replace('$a = 1', '$a = 1 if Process.pid == BOOT'),
    });
    const { report } = await reportOf(root, ['--no-explain']);
    expect(report.findings.map(({ victim }) => victim.name.at(-1))).toEqual(['victim']);
  });

  it('when only a fork has the failure', async () => {
    const root = rspecProject('BOOT = Process.pid', {
      'spec/a_spec.rb': LEAK.replace('$a = 1', '$a = 1 if Process.pid != BOOT'),
    });
    expect(await storiesOf(root)).toEqual([]);
  });

  it('when the helper has drawn from a seeded generator', async () => {
    const root = rspecProject('srand 1; rand', {
      'spec/a_spec.rb': `${LEAK}\ndescribe('b') { it('draws') { File.write("#{ENV['OUTSIDE']}/drawn", rand.to_s) } }`,
    });
    await storiesOf(root);
    expect(fs.readFileSync(beside(root, 'drawn'), 'utf8')).toBe('0.7203244934421581');
  });

  it('when the first file does something before it requires the helper', async () => {
    const root = createProject({
      'spec/spec_helper.rb': 'EARLY = $early',
      'spec/a_spec.rb': `$early = true\nrequire 'spec_helper'\n${LEAK}
        describe('b') { it('looks') { File.write("#{ENV['OUTSIDE']}/early", EARLY.inspect) } }`,
    });
    await storiesOf(root);
    expect(fs.readFileSync(beside(root, 'early'), 'utf8')).toBe('true');
  });
});
