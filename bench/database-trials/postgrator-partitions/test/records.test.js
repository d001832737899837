const assert = require('node:assert/strict');
const app = require('../db');

describe('records', () => {
  it('knows the hottest day', async () => {
    assert.equal((await app.pool.query('select max(celsius) from readings')).rows[0].max, 24.3);
  });
});
