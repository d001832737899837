const assert = require('node:assert/strict');
const { defineArticle, slug } = require('../src/models.js');

describe('Article', () => {
  it('needs a title', () => {
    const Article = defineArticle();
    assert.equal(new Article().validateSync().errors.title.kind, 'required');
  });

  it('has a slug', () => {
    assert.equal(slug('First Post'), 'first-post');
  });

  it('starts as a draft', () => {
    const Article = defineArticle();
    assert.equal(new Article({ title: 'First' }).draft, true);
  });
});
