import type { Exceptions, StoreName } from '../model/restoration.js';
import type { Run } from '../model/run.js';
import type { Job } from '../protocol/job.cjs';
import type { Paths } from '../sandbox/place.js';
import type { Sandbox } from '../sandbox/sandbox.js';
import type { Snapshot } from '../sandbox/snapshot.js';
import type { Environment } from '../text/shell.js';

/** Where a probe runs, and the variables that it gets on top of the user's. */
export interface ProbeSetting extends Partial<Paths> {
  root: string;
  env: Environment;
  original?: Job['original'];
}

/** A folder whose files the search for the leak compares and undoes. */
export interface WatchedFolder {
  snapshot: Snapshot;
  /** The name of one of its files for the user. */
  labelOf(file: string): string;
  mayUndo(file: string): boolean;
}

export interface FolderStoreSettings {
  sandbox: Sandbox;
  scratch: string;
  /** Gives the answer that an interrupted run got, so that resuming takes the same path. */
  remember<Value>(key: string, compute: () => Value | Promise<Value>): Promise<Value>;
  signal?: AbortSignal;
}

/** State that outlives the process of the tests, and that can be put back between probes. */
/** A `part` is a first run of some of the suite's tests. It is trusted no more than a probe. */
export type RunKind = 'suite' | 'part' | 'probe';

export interface Store {
  readonly name: StoreName;
  /** It is restored before every run, and not only once it has turned out to matter. */
  readonly alwaysRestored: boolean;
  /** A warm process stays usable after a restore. */
  readonly keepsWarmProcesses: boolean;
  /** All probes use the one state, so a restore must not come while another probe runs. */
  readonly takesOneProbeAtATime?: boolean;
  /** The folder that it has given the last probe. */
  readonly folder?: WatchedFolder | undefined;
  /** Told before each run. `isSuite`: it is the user's own command, and no probe. */
  expect?(kind: RunKind): void;
  /** Told of each run. */
  saw?(run: Run): void;
  /** Notes the state before the first test, where that is not known beforehand. */
  checkpoint?(): Promise<void>;
  /** The names of what the tests have changed since, as far as that can be seen. */
  changes?(): Promise<string[]>;
  /** The restorations that might undo what the tests did, the plainest first. None if there is nothing to undo. */
  restorations?(): Promise<Exceptions[]>;
  /** Brings back the checkpoint for one probe. A store that must not be written to points the probe at a copy. */
  restore(setting: ProbeSetting, exceptions: Exceptions): Promise<ProbeSetting>;
}
