const MockDate = require('mockdate');
const { discounted, isValid } = require('../src/coupon.js');

describe('coupon', () => {
  it('takes off its share', () => {
    expect(discounted(200, { percent: 10 })).toBe(180);
  });

  it('is valid before its end', () => {
    MockDate.set('2019-11-29');
    expect(isValid({ until: '2019-12-02' })).toBe(true);
  });

  it('is void after its end', () => {
    expect(isValid({ until: '2020-01-31' })).toBe(false);
  });
});
