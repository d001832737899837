const assert = require('node:assert/strict');
const app = require('../db');

describe('catalogue', () => {
  it('lists both products', async () => {
    assert.equal(await app.repository.count(), 2);
  });
});
