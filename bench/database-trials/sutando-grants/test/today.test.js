const assert = require('node:assert/strict');
const { after, before, describe, it } = require('node:test');
const app = require('../db');

describe('today', () => {
  before(() => app.migrate());
  after(() => app.close());

  it('has one task to do', async () => {
    assert.equal(await app.Task.query().where('done', false).count(), 1);
  });
});
