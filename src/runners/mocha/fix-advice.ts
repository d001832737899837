import type { FixAdvice } from '../fix-advice.js';

export const mochaAdvice: FixAdvice = {
  groupTeardown: '`after`',
  byKind: {},
  idiom: { hooks: { beforeAll: 'before', afterAll: 'after' }, hooksAreShared: true },
};
