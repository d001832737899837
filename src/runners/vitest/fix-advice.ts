import type { FixAdvice } from '../fix-advice.js';
import { jestLikeAdvice, jestLikeIdiom } from '../jest-like-advice.js';

const { byKind, inverses } = jestLikeAdvice('vi', 'doUnmock');

export const vitestAdvice: FixAdvice = {
  byKind: {
    ...byKind,
    env: 'Set it with `vi.stubEnv`, and call `vi.unstubAllEnvs()` in `afterEach`.',
    global: 'Set it with `vi.stubGlobal`, and call `vi.unstubAllGlobals()` in `afterEach`.',
    'module-mock':
      'Without `isolate`, what loads under a `vi.mock` stays cached: call `vi.resetModules()` in `afterAll`, or turn `isolate` on.',
  },
  inverses: { ...inverses, stubEnv: ['vi.unstubAllEnvs()'], stubGlobal: ['vi.unstubAllGlobals()'] },
  idiom: {
    ...jestLikeIdiom('vi', 'doUnmock', { stubEnv: 'unstubAllEnvs', stubGlobal: 'unstubAllGlobals' }),
    onFinish: 'onTestFinished',
  },
};
