import assert from 'node:assert/strict';
import { beforeEach, describe, it } from 'node:test';
import { place, reference, startNotifier } from '../src/orders.js';

describe('orders', () => {
  const outbox = [];
  beforeEach(() => {
    outbox.length = 0;
  });

  it('pads a reference', () => {
    assert.equal(reference({ id: 7 }), '#0007');
  });

  it('notifies of an order', () => {
    startNotifier(outbox);
    place({ id: 1 });
    assert.deepEqual(outbox, ['#0001']);
  });

  it('stops notifying', () => {
    startNotifier(outbox).unsubscribe();
    place({ id: 2 });
    assert.deepEqual(outbox, []);
  });
});
