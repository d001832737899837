const assert = require('node:assert/strict');
const app = require('../db');

describe('admin', () => {
  it('lists the plans', async () => {
    assert.equal((await app.pool.query('select * from plans')).rowCount, 2);
  });

  it('raises a price', async () => {
    await app.pool.query("update plans set cents = 1200 where code = 'team'");
  });
});
