const assert = require('node:assert/strict');
const { after, before, describe, it } = require('node:test');
const app = require('../db');

describe('vacancies', () => {
  before(() => app.migrate());
  after(() => app.close());

  it('has every room free', async () => {
    assert.deepEqual(await app.db.selectFrom('bookings').selectAll().execute(), []);
  });
});
