const assert = require('node:assert/strict');
const app = require('../db');

describe('preferences', () => {
  it('switches the currency', async () => {
    const em = app.em();
    const setting = await em.findOneOrFail('Setting', 'currency');
    setting.value = 'USD';
    await em.flush();
  });

  it('has a theme', async () => {
    assert.equal(await app.em().count('Setting', { name: 'theme' }), 1);
  });
});
