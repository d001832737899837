const assert = require('node:assert/strict');
const { after, before, describe, it } = require('node:test');
const app = require('../db');

describe('signup', () => {
  before(() => app.migrate());
  after(() => app.close());

  it('offers two lists', async () => {
    assert.equal((await app.pool.query('select * from lists')).rowCount, 2);
  });

  it('accepts a new address', async () => {
    const { rowCount } = await app.pool.query(
      'insert into subscribers (list_id, email) values (2, $1) on conflict do nothing',
      ['ann@example.com'],
    );
    await app.pool.query('delete from subscribers where list_id = 2');
    assert.equal(rowCount, 1);
  });
});
