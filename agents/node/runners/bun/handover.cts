/** The variable in which the adapter tells the agent what Bun keeps from JavaScript: its flags and its config. */
export const HANDOVER_VARIABLE = 'MTBISECT_BUN';

export interface Handover {
  seed?: number;
  /** The flag that makes all tests concurrent was given. */
  concurrent: boolean;
  /** The text of bunfig.toml, if it may make the tests of some files concurrent. */
  config?: string;
}
