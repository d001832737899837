// What Vitest's main process and a kept worker tell each other, beside Vitest's own messages.
import type { Job } from '../../../../src/protocol/job.cjs';

/** The member of `process` through which a VM context reaches the agent outside it. */
export const KEPT_AGENT = 'mtbisect.vitest';

/**
 * - `fit`: the worker can take more.
 * - `spent`: it has to be replaced.
 * - `unfit`: nothing has run or been reported, as the file does not load in a VM context.
 */
export type Condition = 'fit' | 'spent' | 'unfit';

export interface KeptJob extends Job {
  /** The file in which the worker leaves its condition. */
  conditionFile: string;
  /** What the global set-up has set for this job. */
  variables: Record<string, string>;
}
