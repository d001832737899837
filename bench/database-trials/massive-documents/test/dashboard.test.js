const assert = require('node:assert/strict');
const app = require('../db');

describe('dashboard', () => {
  it('shows no warnings', async () => {
    assert.deepEqual(await app.db.reports.findDoc({ level: 'warning' }), []);
  });

  it('shows no crashes', async () => {
    assert.deepEqual(await app.db.reports.findDoc({ level: 'fatal' }), []);
  });
});
