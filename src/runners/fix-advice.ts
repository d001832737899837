const TEARDOWN: Record<string, string> = { minitest: '`teardown`', rspec: 'an `after` hook' };

const BY_RUNNER: Record<string, Record<string, string>> = {
  vitest: {
    env: 'Set it with `vi.stubEnv`, and turn on `unstubEnvs` in the config.',
    global: 'Set it with `vi.stubGlobal`, and turn on `unstubGlobals` in the config.',
    clock: 'Call `vi.useRealTimers()` in `afterEach`.',
    mock: 'Turn on `mockReset` and `restoreMocks` in the config; clearing a mock keeps what it returns.',
    builtin: 'Patch it with `vi.spyOn`, and turn on `restoreMocks` in the config.',
    calls: 'Turn on `clearMocks` in the config.',
    module: 'Call `vi.resetModules()` in `afterEach`.',
  },
  jest: {
    clock: 'Call `jest.useRealTimers()` in `afterEach`.',
    mock: 'Turn on `resetMocks` and `restoreMocks` in the config; clearing a mock keeps what it returns.',
    builtin: 'Patch it with `jest.spyOn`, and turn on `restoreMocks` in the config.',
    calls: 'Turn on `clearMocks` in the config.',
    module: 'Call `jest.resetModules()` in `afterEach`.',
  },
  jasmine: {
    clock: 'Call `jasmine.clock().uninstall()` in `afterEach`.',
    builtin: 'Patch it with `spyOn`, which Jasmine undoes.',
  },
  node: {
    clock: 'Use `t.mock.timers`, which is reset after each test.',
    mock: 'Use `t.mock`, which is reset after each test.',
  },
  bun: {
    module: '`mock.module` outlives its file: mock the module back in `afterAll`, or use `spyOn`.',
    clock: 'Call `setSystemTime()` in `afterEach`.',
    mock: 'Call `mock.restore()` and `mockReset()` in `afterEach`.',
  },
  minitest: { method: 'Stub it inside a block (`stub`), or unstub it in `teardown`, which must call `super`.' },
  rspec: { method: 'Stub it with `allow`, which RSpec undoes.', constant: 'Use `stub_const`, which RSpec undoes.' },
};

/** One line on how to stop a leak of this kind. */
export function fixAdvice(kind: string, runner: string): string {
  const teardown = TEARDOWN[runner] ?? '`afterEach`';
  const general: Record<string, string> = {
    timecop: `Call \`Timecop.return\` in ${teardown}, or give \`Timecop.freeze\` a block.`,
    clock: `Restore the real clock in ${teardown}.`,
    mock: `Restore or reset the stub in ${teardown}.`,
    calls: `Clear the mock's calls in ${teardown}.`,
    timer: `Clear the timer in ${teardown}.`,
    listener: `Remove the listener in ${teardown}.`,
    cwd: `Change back to the project's folder in ${teardown}.`,
    file: `Write it to a temporary folder, or remove it in ${teardown}.`,
    dom: `Empty the document in ${teardown}.`,
    storage: `Clear the storage in ${teardown}.`,
    module: `Put the module back into the cache in ${teardown}.`,
  };
  return BY_RUNNER[runner]?.[kind] ?? general[kind] ?? `Restore it in ${teardown}.`;
}

export const SETTER_ADVICE = 'Make the victim set this up for itself, before it runs.';
