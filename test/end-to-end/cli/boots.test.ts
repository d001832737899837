import fs from 'node:fs';
import { describe, expect, it } from 'vitest';
import { beside, reportOf } from '../../support/cli.js';
import { createProject } from '../../support/project.js';

describe('a Minitest project', () => {
  it('boots for the first run, the run alone, the server and the printed command, and no more', async () => {
    const root = createProject({
      'test/test_helper.rb': `require 'minitest/autorun'\nFile.write("#{ENV['OUTSIDE']}/boots", '.', mode: 'a')`,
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
    expect(fs.readFileSync(beside(root, 'boots'), 'utf8')).toBe('....');
  });
});
