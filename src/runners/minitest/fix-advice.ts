import type { FixAdvice } from '../fix-advice.js';

export const minitestAdvice: FixAdvice = {
  setup: '`setup`',
  teardown: '`teardown`',
  groupTeardown: '`after_all`',
  byKind: { method: 'Stub it inside a block (`stub`), or unstub it in `teardown`, which must call `super`.' },
};
