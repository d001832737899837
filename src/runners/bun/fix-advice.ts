import type { FixAdvice } from '../fix-advice.js';

export const bunAdvice: FixAdvice = {
  unseen: 'inner closures and private fields under Bun',
  byKind: {
    'module-mock': '`mock.module` outlives its file: mock the module back in `afterAll`, or use `spyOn`.',
    clock: 'Call `setSystemTime()` in `afterEach`.',
    mock: 'Call `mock.restore()` and `mockReset()` in `afterEach`.',
  },
};
