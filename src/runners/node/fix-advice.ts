import type { FixAdvice } from '../fix-advice.js';

export const nodeAdvice: FixAdvice = {
  groupTeardown: '`after`',
  byKind: {
    clock: 'Use `t.mock.timers`, which is reset after each test.',
    mock: 'Use `t.mock`, which is reset after each test.',
  },
  idiom: {
    hooks: { beforeAll: 'before', afterAll: 'after' },
    onFinish: '.after',
    byCall: {
      'mock.method': ['mock.restoreAll();'],
      'mock.getter': ['mock.restoreAll();'],
      'mock.timers.enable': ['mock.timers.reset();'],
    },
  },
};
