import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { accepts, register } from '../src/events.js';

describe('events', () => {
  it('refuses an unknown type', () => {
    assert.equal(accepts('refund', {}), false);
  });

  it('accepts a whole event', () => {
    register('order', ['id']);
    assert.equal(accepts('order', { id: 1 }), true);
  });

  it('refuses an event that lacks a field', () => {
    register('order', ['id', 'total']);
    assert.equal(accepts('order', { id: 1 }), false);
  });
});
