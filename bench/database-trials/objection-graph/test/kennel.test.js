const assert = require('node:assert/strict');
const app = require('../db');

describe('kennel', () => {
  it('is empty', async () => {
    assert.equal(await app.Pet.query().where('species', 'dog').resultSize(), 0);
  });
});
