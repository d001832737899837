import type { FixAdvice } from '../fix-advice.js';

export const jestAdvice: FixAdvice = {
  byKind: {
    clock: 'Call `jest.useRealTimers()` in `afterEach`.',
    mock: 'Turn on `resetMocks` and `restoreMocks` in the config; clearing a mock keeps what it returns.',
    builtin: 'Patch it with `jest.spyOn`, and turn on `restoreMocks` in the config.',
    calls: 'Turn on `clearMocks` in the config.',
    'module-mock': 'Call `jest.dontMock` and `jest.resetModules()` in `afterEach`.',
    'fake-timer': 'Call `jest.clearAllTimers()` in `afterEach`.',
    module: 'Call `jest.resetModules()` in `afterEach`.',
  },
};
