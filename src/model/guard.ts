import type { KeptLoad } from './note.js';

/** A load that takes the tests away from a real folder or server. A plan that lacked it could do harm there. */
export interface Guard extends KeptLoad {
  /** The test files whose loading does the same, as they bring the same helper. `file` is the first of them. */
  carriers: Set<string>;
  /** The test files whose tests ran after it, in the same memory. */
  protects: Set<string>;
}
