const assert = require('node:assert/strict');
const { after, before, describe, it } = require('node:test');
const app = require('../db');

describe('revenue', () => {
  before(() => app.migrate());
  after(() => app.close());

  it('is nil for a new shop', async () => {
    assert.equal(await app.repository.sum('total'), null);
  });
});
