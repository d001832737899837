import { describe, expect, it } from 'bun:test';
import { tax, useBankersRounding } from '../src/tax.js';

describe('tax', () => {
  it('applies the rate', () => {
    expect(tax('100', '0.19')).toBe('19.00');
  });

  it('rounds to even for banks', () => {
    useBankersRounding();
    expect(tax('2.25', '0.1')).toBe('0.22');
  });

  it('rounds half a cent up', () => {
    expect(tax('1.25', '0.1')).toBe('0.13');
  });
});
