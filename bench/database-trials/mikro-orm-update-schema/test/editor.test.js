const assert = require('node:assert/strict');
const app = require('../db');

describe('editor', () => {
  it('keeps a draft in memory', async () => {
    assert.equal(app.em().create('Article', { title: 'Draft', tags: [] }).id, undefined);
  });

  it('publishes an article', async () => {
    const em = app.em();
    em.create('Article', { title: 'Hello', tags: ['news'], published: true });
    await em.flush();
  });
});
