const assert = require('node:assert/strict');
const app = require('../db');

describe('feed', () => {
  it('is empty at first', async () => {
    assert.equal(await app.em().count('Article', { published: true }), 0);
  });
});
