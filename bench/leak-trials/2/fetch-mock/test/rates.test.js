const { default: fetchMock } = require('fetch-mock');
const { rate, ratesUrl } = require('../src/rates.js');

beforeAll(() => {
  fetchMock.mockGlobal();
});
afterEach(() => {
  fetchMock.clearHistory();
});

describe('rates', () => {
  it('has no rate during an outage', async () => {
    fetchMock.get('https://rates.test/eur', 503);
    expect(await rate('EUR')).toBeNull();
  });

  it('builds the address', () => {
    expect(ratesUrl('GBP')).toBe('https://rates.test/gbp');
  });

  it('reads the rate', async () => {
    fetchMock.get('https://rates.test/eur', { rate: 1.1 });
    expect(await rate('EUR')).toBe(1.1);
  });
});
