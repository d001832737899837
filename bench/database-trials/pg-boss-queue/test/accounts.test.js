const assert = require('node:assert/strict');
const app = require('../db');

describe('accounts', () => {
  it('knows the queue', async () => {
    assert.equal((await app.boss.getQueue('mail')).name, 'mail');
  });

  it('queues a welcome mail', async () => {
    assert.ok(await app.boss.send('mail', { to: 'bo' }));
  });
});
