const assert = require('node:assert/strict');
const { restrictTo, User } = require('../src/user.js');

describe('User', () => {
  it('refuses a malformed address', async () => {
    await assert.rejects(User.build({ email: 'a b@example.com' }).validate(), /isEmail/);
  });

  it('can be restricted to a domain', async () => {
    restrictTo('example.com');
    await assert.rejects(User.build({ email: 'a@example.net' }).validate(), /foreign/);
  });

  it('accepts any domain', async () => {
    await assert.doesNotReject(User.build({ email: 'a@example.org' }).validate());
  });
});
