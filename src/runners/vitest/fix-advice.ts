import type { FixAdvice } from '../fix-advice.js';

export const vitestAdvice: FixAdvice = {
  byKind: {
    env: 'Set it with `vi.stubEnv`, and turn on `unstubEnvs` in the config.',
    global: 'Set it with `vi.stubGlobal`, and turn on `unstubGlobals` in the config.',
    clock: 'Call `vi.useRealTimers()` in `afterEach`.',
    mock: 'Turn on `mockReset` and `restoreMocks` in the config; clearing a mock keeps what it returns.',
    builtin: 'Patch it with `vi.spyOn`, and turn on `restoreMocks` in the config.',
    calls: 'Turn on `clearMocks` in the config.',
    'module-mock':
      'Without `isolate`, what loads under a `vi.mock` stays cached: call `vi.resetModules()` in `afterAll`, or turn `isolate` on.',
    'fake-timer': 'Call `vi.clearAllTimers()` in `afterEach`.',
    module: 'Call `vi.resetModules()` in `afterEach`.',
  },
};
