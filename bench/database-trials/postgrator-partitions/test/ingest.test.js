const assert = require('node:assert/strict');
const app = require('../db');

describe('ingest', () => {
  it('refuses a year without a partition', async () => {
    await assert.rejects(app.pool.query("insert into readings values ('1999-01-01', 0)"));
  });

  it('stores a heat wave', async () => {
    await app.pool.query("insert into readings values ('2024-08-01', 39.5)");
  });
});
