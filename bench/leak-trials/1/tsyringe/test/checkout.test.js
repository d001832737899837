import assert from 'node:assert/strict';
import 'reflect-metadata';
import { container } from 'tsyringe';
import { checkout, total } from '../src/checkout.js';

describe('checkout', () => {
  it('adds up prices', () => {
    assert.equal(total([100, 250]), 350);
  });

  it('reports a declined card', () => {
    container.registerInstance('Gateway', { charge: () => ({ paid: false }) });
    assert.equal(checkout([100]), 'declined');
  });

  it('takes a payment', () => {
    assert.equal(checkout([100]), 'paid');
  });
});
