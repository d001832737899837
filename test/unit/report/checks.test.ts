import { expect, it } from 'vitest';
import { type Check, overAllOrders } from '../../../src/report/checks.js';
import { checkOf } from '../../../src/workflows/verify/outcomes.js';

const victim = { file: 'a', name: ['victim'] };
const gone: Check = { victim, status: 'gone' };
const failing: Check = { victim, status: 'still-fails', failure: 'no' };

it.each([
  [[gone, gone], 'gone'],
  [[gone, failing], 'fails-in-order'],
  [[failing, gone], 'still-fails'],
  [[gone], undefined],
])('calls a finding gone only after both of its orders: %#', (checks, status) => {
  expect(overAllOrders(checks, 2)?.status).toBe(status);
});

it('does not say that a test without a verdict passes with its culprits', () => {
  const status = (passedOwn: boolean) => checkOf({ victim } as never, { failed: { order: 'no' }, passedOwn }).status;
  expect([status(false), status(true)]).toEqual(['still-fails', 'fails-in-order']);
});
