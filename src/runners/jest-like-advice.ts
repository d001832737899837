import type { FixAdvice, Idiom } from './fix-advice.js';

/** What Jest and Vitest share. `api` is the name of their object, and `unmock` its inverse of `doMock`. */
export function jestLikeAdvice(api: string, unmock: string): Required<Pick<FixAdvice, 'byKind' | 'inverses'>> {
  return {
    byKind: {
      clock: `Call \`${api}.useRealTimers()\` in \`afterEach\`.`,
      builtin: `Patch it with \`${api}.spyOn\`, and call \`${api}.restoreAllMocks()\` in \`afterEach\`.`,
      calls: `Call \`${api}.clearAllMocks()\` in \`afterEach\`.`,
      'fake-timer': `Call \`${api}.clearAllTimers()\` in \`afterEach\`.`,
      module: `Call \`${api}.resetModules()\` in \`afterEach\`.`,
    },
    inverses: {
      spyOn: [`${api}.restoreAllMocks()`],
      doMock: [`${api}.${unmock}(…)`, `${api}.resetModules()`],
    },
  };
}

/** `more` has further functions of the object, each with its inverse. */
export function jestLikeIdiom(api: string, unmock: string, more: Record<string, string>): Idiom {
  const calling = (...names: string[]): string[] => names.map((name) => `${api}.${name}();`);
  const inverses = {
    spyOn: 'restoreAllMocks',
    useFakeTimers: 'useRealTimers',
    setSystemTime: 'useRealTimers',
    ...more,
  };
  const realTimers = { undo: calling('useRealTimers') };
  return {
    names: [api, 'onTestFinished'],
    byCall: {
      ...Object.fromEntries(Object.entries(inverses).map(([name, inverse]) => [`${api}.${name}`, calling(inverse)])),
      [`${api}.doMock`]: [`${api}.${unmock}(…);`],
    },
    byKind: {
      clock: [realTimers],
      mock: [{ undo: calling('restoreAllMocks') }, { undo: calling('resetAllMocks') }],
      calls: [{ undo: calling('clearAllMocks') }],
      'fake-timer': [{ undo: calling('clearAllTimers') }],
      timer: [{ setUp: calling('useFakeTimers'), ...realTimers }],
      module: [{ undo: calling('resetModules') }],
      'module-mock': [{ undo: calling('resetModules') }],
    },
    reloading: { reset: `${api}.resetModules();`, isAsync: api !== 'jest' },
  };
}
