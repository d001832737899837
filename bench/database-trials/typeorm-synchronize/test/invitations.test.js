const assert = require('node:assert/strict');
const app = require('../db');

describe('invitations', () => {
  it('invites an admin', async () => {
    await app.repository.save({ email: 'root@example.com', role: 'admin' });
  });

  it('refuses a second Ann', async () => {
    await assert.rejects(app.repository.insert({ email: 'ann@example.com' }));
  });
});
