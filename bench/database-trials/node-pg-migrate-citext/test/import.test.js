const { after, before, describe, it } = require('node:test');
const app = require('../db');

describe('import', () => {
  before(() => app.migrate());
  after(() => app.close());

  it('imports an address', async () => {
    await app.pool.query('insert into subscribers (list_id, email) values (1, $1) on conflict do nothing', [
      'Ann@Example.com',
    ]);
  });
});
