const { authenticate, get } = require('../src/api.js');

const echo = { adapter: async (config) => ({ status: 200, data: config, headers: {}, config }) };

describe('api', () => {
  it('asks for the path', async () => {
    expect((await get('/orders', echo)).url).toBe('/orders');
  });

  it('sends the token', async () => {
    authenticate('abc');
    expect((await get('/orders', echo)).headers.Authorization).toBe('Bearer abc');
  });

  it('is anonymous before signing in', async () => {
    expect((await get('/products', echo)).headers.Authorization).toBeUndefined();
  });
});
