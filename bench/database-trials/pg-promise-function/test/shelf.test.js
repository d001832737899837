const assert = require('node:assert/strict');
const app = require('../db');

describe('shelf', () => {
  it('has nothing sold out', async () => {
    assert.deepEqual(await app.db.any('select * from sold_out'), []);
  });
});
