const assert = require('node:assert/strict');
const { after, before, describe, it } = require('node:test');
const app = require('../db');

describe('checkout', () => {
  before(() => app.migrate());
  after(() => app.close());

  it('refuses a negative total', async () => {
    await assert.rejects(app.repository.insert({ total: -1 }));
  });

  it('bills an order', async () => {
    await app.repository.insert({ total: 19.99 });
  });
});
