const assert = require('node:assert/strict');
const { after, before, describe, it } = require('node:test');
const app = require('../db');

describe('moderation', () => {
  before(() => app.migrate());
  after(() => app.close());

  it('finds a post by a stem', async () => {
    assert.deepEqual(await app.search('sail'), ['Sailing home']);
  });

  it('removes spam', async () => {
    await app.removePost(2);
    assert.deepEqual(await app.search('pills'), []);
  });
});
