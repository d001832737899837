const assert = require('node:assert/strict');
const app = require('../db');

describe('queue', () => {
  it('has nothing urgent', async () => {
    assert.deepEqual(await app.db.selectFrom('tickets').selectAll().where('priority', '=', 1).execute(), []);
  });
});
