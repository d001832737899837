const assert = require('node:assert/strict');
const app = require('../db');

describe('deposits', () => {
  it('takes a deposit back', async () => {
    await app.query('update accounts set cents = cents + 5 where id = 1');
    await app.query('update accounts set cents = cents - 5 where id = 1');
  });

  it('has two accounts', async () => {
    assert.equal((await app.query('select * from accounts')).length, 2);
  });
});
