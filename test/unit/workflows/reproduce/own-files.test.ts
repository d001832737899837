import { expect, it } from 'vitest';
import { filesNaming } from '../../../../src/workflows/reproduce/own-files.js';

const TEXTS: Record<string, string> = {
  'test/cart.test.js': "describe('cart', () => { it('adds the tax', () => {}) })",
  'test/bill_test.rb': 'class BillTest\n  def test_prints_the_rate; end\nend',
  'test/tax.test.js': "describe('tax', () => { it('adds up', () => {}) })",
};

it.each([
  ['adds the tax', ['test/cart.test.js']],
  ['cart › adds the tax', ['test/cart.test.js']],
  ['cart adds the tax', ['test/cart.test.js']],
  ['BillTest#test_prints_the_rate', ['test/bill_test.rb']],
  ['prints the rate', ['test/bill_test.rb']],
  ['./test/tax.test.js:1', ['test/tax.test.js']],
  ['adds', ['test/cart.test.js', 'test/tax.test.js']],
  ['a generated title', []],
])('tells where %s may be', (victim, files) => {
  expect(filesNaming(victim, Object.keys(TEXTS), (file) => TEXTS[file] ?? '')).toEqual(files);
});
