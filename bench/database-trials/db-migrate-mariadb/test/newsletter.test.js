const assert = require('node:assert/strict');
const app = require('../db');

describe('newsletter', () => {
  it('has nobody to write to', async () => {
    const [rows] = await app.pool.query('select name from customers where email is not null');
    assert.equal(rows.length, 0);
  });
});
