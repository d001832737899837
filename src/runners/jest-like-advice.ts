import type { FixAdvice } from './fix-advice.js';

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
