const { check, useSpanish } = require('../src/address.js');

describe('address', () => {
  it('complains in Spanish', async () => {
    useSpanish();
    expect(await check({})).toBe('falta city');
  });

  it('accepts a city', async () => {
    expect(await check({ city: 'Lima' })).toBe('ok');
  });

  it('needs a city', async () => {
    expect(await check({})).toBe('city is a required field');
  });
});
