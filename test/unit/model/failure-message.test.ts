import { expect, it } from 'vitest';
import { signatureOf } from '../../../src/model/failure-message.js';

it.each([
  ['expired at 2026-03-02T09:15:27.123Z', 'expired at 2026-03-03T10:00:01.999Z'],
  ['took 153ms', 'took 97.5ms'],
  ['#<User:0x000055d0c0ffee00>', '#<User:0x00007f3a12345678>'],
  ['no order 7d444840-9dc0-11d1-b245-5ffdce74fad2', 'no order 123e4567-e89b-12d3-a456-426614174000'],
  ['#<User id: 17>', '#<User id: 3>'],
  ["open '/tmp/shop-Ab3xYz/a.json'", "open '/tmp/shop-9QrstU/a.json'"],
  ['ECONNREFUSED 127.0.0.1:40121', 'ECONNREFUSED 127.0.0.1:33817'],
  ['at 1772442927123', 'at 1772442999001'],
])('takes "%s" and "%s" for one failure', (one, other) => {
  expect(signatureOf(one)).toBe(signatureOf(other));
});

it.each([
  ['expected 404 to be 200', 'expected 500 to be 200'],
  ["expected 'EUR' to be 'USD'", "expected 'GBP' to be 'USD'"],
  ['total is wrong', 'cart is missing'],
])('tells "%s" from "%s"', (one, other) => {
  expect(signatureOf(one)).not.toBe(signatureOf(other));
});
