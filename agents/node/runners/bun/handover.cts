/** The variable in which the adapter tells the agent what Bun keeps from JavaScript: its flags and its config. */
export const HANDOVER_VARIABLE = 'MTBISECT_BUN';

export interface Handover {
  seed?: number;
  concurrent: boolean;
}
