/** The first major version of each runner in which its agent works. */
export const OLDEST_MAJOR = { jasmine: 4, jest: 27, mocha: 6, node: 20, vitest: 1 };
export const OLDEST_BUN = '1.2.23';
