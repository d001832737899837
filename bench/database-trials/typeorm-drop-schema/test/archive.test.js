const assert = require('node:assert/strict');
const app = require('../db');

describe('archive', () => {
  it('finds the lamp', async () => {
    assert.ok(await app.repository.existsBy({ name: 'Lamp' }));
  });

  it('retires the desk', async () => {
    await app.repository.softDelete({ name: 'Desk' });
  });
});
