/** For runners that have no way to say "no time limit": the longest delay that a timer takes. */
export const LIFTED_LIMIT_MS = 2 ** 31 - 1;
