const assert = require('node:assert/strict');
const app = require('../db');

describe('lobby', () => {
  it('lists no rooms', async () => {
    assert.equal((await app.pool.query('select * from app_public.rooms')).rowCount, 0);
  });
});
