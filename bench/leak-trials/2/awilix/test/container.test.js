import assert from 'node:assert/strict';
import { asValue } from 'awilix';
import { container } from '../src/container.js';

describe('mailer', () => {
  afterEach(() => container.register({ sender: asValue('shop@example.com') }));

  it('is registered', () => {
    assert.equal(container.hasRegistration('mailer'), true);
  });

  it('takes another sender', () => {
    container.register({ sender: asValue('support@example.com') });
    assert.equal(container.resolve('mailer').compose('a@example.com').from, 'support@example.com');
  });

  it('sends as the shop', () => {
    assert.equal(container.resolve('mailer').compose('a@example.com').from, 'shop@example.com');
  });
});
