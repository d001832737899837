const assert = require('node:assert/strict');
const app = require('../db');

describe('receipts', () => {
  it('prints euros', async () => {
    assert.equal((await app.em().findOneOrFail('Setting', 'currency')).value, 'EUR');
  });
});
