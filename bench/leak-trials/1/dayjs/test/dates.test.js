import assert from 'node:assert/strict';
import { longDate, nights, setLanguage } from '../src/dates.js';

describe('dates', () => {
  it('writes German months', () => {
    setLanguage('de');
    assert.equal(longDate('2024-03-05'), '5 März 2024');
  });

  it('counts nights', () => {
    assert.equal(nights('2024-01-05', '2024-01-08'), 3);
  });

  it('writes a long date', () => {
    assert.equal(longDate('2024-10-01'), '1 October 2024');
  });
});
