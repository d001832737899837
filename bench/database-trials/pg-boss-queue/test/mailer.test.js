const assert = require('node:assert/strict');
const app = require('../db');

describe('mailer', () => {
  it('is idle', async () => {
    assert.equal(await app.boss.getQueueSize('mail'), 0);
  });
});
