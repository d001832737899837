const assert = require('node:assert/strict');
const app = require('../db');

describe('orders', () => {
  it('refuses more than there is', async () => {
    await assert.rejects(app.db.func('reserve', ['mug', 99]));
  });

  it('reserves the last tea', async () => {
    await app.db.tx((t) => t.func('reserve', ['tea', 3]));
  });
});
