const assert = require('node:assert/strict');
const app = require('../db');

describe('onboarding', () => {
  it('starts with no admin', async () => {
    assert.equal(await app.repository.countBy({ role: 'admin' }), 0);
  });
});
