import type { Exceptions, StoreName } from '../model/restoration.js';
import type { Run } from '../model/run.js';
import type { Job } from '../protocol/job.cjs';
import type { Environment } from '../text/shell.js';

/** Where a probe runs, and the variables that it gets on top of the user's. */
export interface ProbeSetting {
  root: string;
  env: Environment;
  standIns?: Job['standIns'];
}

/** State that outlives the process of the tests, and that can be put back between probes. */
export interface Store {
  readonly name: StoreName;
  /** It is restored before every run, and not only once it has turned out to matter. */
  alwaysRestored: boolean;
  /** A warm process stays usable after a restore. */
  readonly keepsWarmProcesses: boolean;
  /** All probes use the one state, so a restore must not come while another probe runs. */
  readonly takesOneProbeAtATime?: boolean;
  /** Told of each run. */
  saw?(run: Run): void;
  /** For a run in which a file did not load: whether what earlier runs have left in the store may be the reason. */
  mayHaveSpoilt?(run: Run): boolean;
  /** Notes the state before the first test. */
  checkpoint(): Promise<void>;
  /** The names of what the tests have changed since, as far as that can be seen. */
  changes(): Promise<string[]>;
  /** The restorations that might undo what the tests did, the plainest first. None if there is nothing to undo. */
  restorations(): Promise<Exceptions[]>;
  /** Brings back the checkpoint for one probe. A store that must not be written to points the probe at a copy. */
  restore(setting: ProbeSetting, exceptions: Exceptions): Promise<ProbeSetting>;
}
