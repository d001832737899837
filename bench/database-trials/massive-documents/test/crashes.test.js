const assert = require('node:assert/strict');
const app = require('../db');

describe('crashes', () => {
  it('saves a crash report', async () => {
    const saved = await app.db.reports.saveDoc({ level: 'fatal', trace: ['main', 'run'] });
    assert.ok(saved.id);
  });
});
