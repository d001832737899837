import type { FixAdvice } from '../fix-advice.js';

export const bunAdvice: FixAdvice = {
  unseen: 'inner closures and private fields under Bun',
  byKind: {
    'module-mock': '`mock.module` outlives its file: mock the module back in `afterAll`, or use `spyOn`.',
    clock: 'Call `setSystemTime()` in `afterEach`.',
    mock: 'Call `mock.restore()` and `mockReset()` in `afterEach`.',
  },
  idiom: {
    names: ['mock', 'setSystemTime', 'jest'],
    byCall: {
      spyOn: ['mock.restore();'],
      'jest.spyOn': ['jest.restoreAllMocks();'],
      setSystemTime: ['setSystemTime();'],
      'jest.useFakeTimers': ['jest.useRealTimers();'],
    },
    byKind: { calls: [{ undo: ['jest.clearAllMocks();'] }] },
  },
};
