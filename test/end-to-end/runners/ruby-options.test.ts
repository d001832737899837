import { execFileSync } from 'node:child_process';
import { describe, expect, it } from 'vitest';
import { type OptionTable, optionsIn } from '../../../src/ecosystems/ruby/option-parser.js';
import { MINITEST_OPTIONS } from '../../../src/runners/minitest/options.js';
import { RSPEC_OPTIONS } from '../../../src/runners/rspec/options.js';

const MINITEST_HELP = ['-e', 'require "minitest"; STDOUT.sync = true; Minitest.run(["--help"])'];
const RAILS_HELP = [
  '-rlogger',
  '-rrails',
  '-rminitest',
  '-rminitest/rails_plugin',
  '-e',
  'Minitest.extensions << "rails"',
  ...MINITEST_HELP,
];

/** Each spelling in an OptionParser's help, and the kind of value that the help shows for it. */
function listedIn(help: string): [string, keyof OptionTable][] {
  return [...help.matchAll(/^ {4,8}(-[^\s,]+(?:, -[^\s,]+)*)( \[?[A-Z]\S*)?/gm)].flatMap(
    ([, names = '', value = '']) => {
      const attached = /\w\[/.test(names) ? 'attached' : 'switches';
      const kind = value.startsWith(' [') ? 'optional' : value ? 'required' : attached;
      return names.split(', ').map((name): [string, keyof OptionTable] => [name.replace(/\[.*?\]/g, ''), kind]);
    },
  );
}

describe('the options of Ruby runners', () => {
  it.each([
    ['minitest', 'ruby', MINITEST_HELP, MINITEST_OPTIONS],
    ['rails test', 'ruby', RAILS_HELP, MINITEST_OPTIONS],
    ['rspec', 'rspec', ['--help'], RSPEC_OPTIONS],
  ])('are known as `%s --help` lists them', (_name, program, args, table) => {
    const listed = listedIn(execFileSync(program, args, { encoding: 'utf8' }));
    expect(listed.length).toBeGreaterThan(8);
    expect(listed.filter(([spelling, kind]) => !table[kind].flat().includes(spelling))).toEqual([]);
  });

  it.each([
    ['-vn /a/ test/a_test.rb', ['--verbose: -v', '--name: -n /a/']],
    ['-s3 -n -dashed', ['--seed: -s3', '--name: -n -dashed']],
    ['--se 3 --fail_fast', ['--seed: --se 3', '--fail-fast: --fail_fast']],
    ['--profile 5 --profile -v -- -f', ['--profile: --profile 5', '--profile: --profile', '--verbose: -v']],
    ['--junit-file out.xml --junit test/models', ['--junit-file: --junit-file out.xml', '--junit: --junit']],
  ])('are split as OptionParser does: %s', (text, expected) => {
    const options = optionsIn(text.split(' '), MINITEST_OPTIONS);
    expect(options.map(({ name, words }) => `${name}: ${words.join(' ')}`)).toEqual(expected);
  });
});
