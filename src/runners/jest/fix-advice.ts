import type { FixAdvice } from '../fix-advice.js';
import { jestLikeAdvice, jestLikeIdiom } from '../jest-like-advice.js';

const { byKind, inverses } = jestLikeAdvice('jest', 'dontMock');

export const jestAdvice: FixAdvice = {
  byKind: { ...byKind, 'module-mock': 'Call `jest.dontMock` and `jest.resetModules()` in `afterEach`.' },
  inverses: { ...inverses, replaceProperty: ['jest.restoreAllMocks()'] },
  idiom: jestLikeIdiom('jest', 'dontMock', { replaceProperty: 'restoreAllMocks' }),
};
