const assert = require('node:assert/strict');
const app = require('../db');

describe('intake', () => {
  it('refuses an unknown state', async () => {
    await assert.rejects(app.db.insertInto('tickets').values({ state: 'lost' }).execute());
  });

  it('files an urgent ticket', async () => {
    await app.db.insertInto('tickets').values({ title: 'Site is down', priority: 1 }).execute();
  });
});
