const assert = require('node:assert/strict');
const { after, before, describe, it } = require('node:test');
const app = require('../db');

describe('sidebar', () => {
  before(() => app.migrate());
  after(() => app.close());

  it('counts the comments', async () => {
    assert.equal(await app.commentCount(), 2);
  });
});
