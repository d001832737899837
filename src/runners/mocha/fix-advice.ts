import type { FixAdvice } from '../fix-advice.js';

export const mochaAdvice: FixAdvice = { groupTeardown: '`after`', byKind: {} };
