import assert from 'node:assert/strict';
import sinon from 'sinon';
import { availability, Warehouse } from '../src/stock.js';

describe('availability', () => {
  it('says when a product is sold out', () => {
    const count = sinon.stub(Warehouse.prototype, 'count').returns(0);
    assert.equal(availability('pear'), 'sold out');
    sinon.assert.calledWith(count, 'pear');
  });

  it('has none of an unknown product', () => {
    assert.equal(availability('plum'), 'sold out');
  });

  it('has apples', () => {
    assert.equal(availability('apple'), 'in stock');
  });
});
