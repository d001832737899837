const assert = require('node:assert/strict');
const app = require('../db');

describe('admissions', () => {
  it('registers an owner with a dog', async () => {
    const owner = await app.Owner.query().insertGraph({ name: 'Bo', pets: [{ species: 'dog' }] });
    assert.equal(owner.pets.length, 1);
  });

  it('finds Ann', async () => {
    assert.ok(await app.Owner.query().findOne({ name: 'Ann' }));
  });
});
