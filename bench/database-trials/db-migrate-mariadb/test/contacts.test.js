const app = require('../db');

describe('contacts', () => {
  it('notes an address', async () => {
    await app.pool.execute('update customers set email = ? where name = ?', ['bo@example.com', 'Bo']);
  });
});
