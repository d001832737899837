const assert = require('node:assert/strict');
const { after, before, describe, it } = require('node:test');
const app = require('../db');

describe('actions', () => {
  before(() => app.migrate());
  after(() => app.close());

  it('finds a task', async () => {
    assert.equal((await app.Task.query().find(1)).title, 'Water plants');
  });

  it('ticks a task off', async () => {
    const task = await app.Task.query().find(1);
    task.done = true;
    await task.save();
  });
});
