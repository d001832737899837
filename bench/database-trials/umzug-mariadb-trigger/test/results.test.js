const assert = require('node:assert/strict');
const app = require('../db');

describe('results', () => {
  it('has one open poll', async () => {
    assert.equal((await app.query('select * from open_polls')).length, 1);
  });

  it('shows two votes', async () => {
    assert.equal((await app.query('select total from open_polls'))[0].total, 2);
  });
});
