import assert from 'node:assert/strict';
import { Settings } from 'luxon';
import { hasExpired, trialEnd } from '../src/trial.js';

describe('trial', () => {
  it('lasts two weeks', () => {
    assert.equal(trialEnd('2020-01-01').toISODate(), '2020-01-15');
  });

  it('is open on its third day', () => {
    Settings.now = () => Date.UTC(2020, 0, 3);
    assert.equal(hasExpired('2020-01-01'), false);
  });

  it('has expired years later', () => {
    assert.equal(hasExpired('2021-06-01'), true);
  });
});
