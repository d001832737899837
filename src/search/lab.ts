import type { Failure } from '../model/failure.js';
import type { VerifiedCommand } from '../model/finding.js';
import type { Suspect } from '../model/suspect.js';
import type { TestInfo } from '../protocol/job.cjs';

/**
 * `failed`: in the same way as in the first run. `different`: in another way. `unclear`: the victim did not run,
 * or the order was off.
 */
export type Outcome = 'failed' | 'passed' | 'different' | 'unclear';

export interface Verification {
  verified?: VerifiedCommand;
  /** The errors that this command had outside any test. */
  unhandled?: Failure[];
  /** How often a command ran the right tests in the right order, and the victim did not fail. */
  passes: number;
}

/** All that the diagnosis of one victim can do. It has no other way to the outside, so it can be simulated. */
export interface Lab {
  /** Milliseconds that a probe takes before it runs any test. */
  launchCost: number;
  /** Whether hooks can be run without their test. */
  hooksOnly: boolean;
  /** Whether all the hooks around this test run around the victim too, so that they cannot be to blame. */
  sharesHooks?(test: TestInfo): boolean;
  /** How many probes may run side by side. */
  jobs: number;
  /** Runs the suspects, then the victim. */
  probe(suspects: Suspect[]): Promise<Outcome>;
  /**
   * A probe that also prepares the look for the leak. It tells only whether the victim had this outcome, since any other
   * may be the inspection's doing. Undefined where no such probe is to be had.
   */
  probeAndSurvey?(suspects: Suspect[], expected: Outcome): Promise<boolean | undefined>;
  /** The same for two lists exactly when they make the same plan. */
  planKey(suspects: Suspect[]): string;
  /** The files that are loaded with this one because it does not load without them. */
  prerequisites(file: string): string[];
  /** Runs commands for these suspects and the victim through a shell, each up to `tries` times, until one fails. */
  verify(suspects: Suspect[], tries: number): Promise<Verification>;
  /** See `Sensor`. Present where the victim can be repeated, and where that would save time. */
  sensor?(suspects: Suspect[]): ((blocks: Suspect[][], found: Suspect[]) => Promise<number | undefined>) | undefined;
  onPhase?(phase: 'searching' | 'confirming' | 'measuring', suspectsLeft: number): void;
}
