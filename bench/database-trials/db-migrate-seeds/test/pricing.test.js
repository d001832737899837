const assert = require('node:assert/strict');
const app = require('../db');

describe('pricing', () => {
  it('charges a team nine dollars', async () => {
    assert.deepEqual((await app.pool.query("select cents from plans where code = 'team'")).rows, [{ cents: 900 }]);
  });
});
