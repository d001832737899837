const assert = require('node:assert/strict');
const { after, before, describe, it } = require('node:test');
const app = require('../db');

describe('desk', () => {
  before(() => app.migrate());
  after(() => app.close());

  it('refuses an unknown guest', async () => {
    await assert.rejects(app.db.insertInto('bookings').values({ room: 1, guest_id: 99 }).execute());
  });

  it('books a room', async () => {
    await app.db.insertInto('bookings').values({ room: 12, guest_id: 1 }).execute();
  });
});
