const assert = require('node:assert/strict');
const app = require('../db');

describe('statements', () => {
  it('lists no movements', async () => {
    assert.deepEqual(await app.query('select * from audit'), []);
  });
});
