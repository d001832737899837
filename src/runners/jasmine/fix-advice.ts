import type { FixAdvice } from '../fix-advice.js';

export const jasmineAdvice: FixAdvice = {
  byKind: {
    clock: 'Call `jasmine.clock().uninstall()` in `afterEach`.',
    builtin: 'Patch it with `spyOn`, which Jasmine undoes.',
  },
  idiom: { hooksAreShared: true },
};
