import type { KnownCause } from '../../model/finding.js';
import type { Progress } from '../../model/progress.js';
import type { RunRecord } from '../../model/run.js';
import type { JobRequest } from '../../probe/launcher.js';
import type { Prober } from '../../probe/prober.js';
import type { WarmProcesses } from '../../probe/warm-processes.js';
import type { OpenProject } from '../../project/open-project.js';
import type { Sandbox } from '../../sandbox/sandbox.js';
import type { Servers } from '../../stores/servers/index.js';
import type { Store } from '../../stores/store.js';
import type { Environment } from '../../text/shell.js';

/** The user's choices about the search. */
export interface SearchSettings {
  /** The limit for one probe, in milliseconds. */
  timeout?: number;
  jobs: number;
  explain: boolean;
  /** List every polluter that is enough by itself. */
  all?: boolean;
  /** Look for a patch. */
  fix?: boolean;
  /** The command that runs before each probe. */
  reset?: string;
  /** The causes of `--baseline`. */
  known?: KnownCause[];
  /** The user's variables that a run may do without. */
  removable?(usesServer: boolean): Environment;
}

/** What the workflows work with, for a whole run of mtbisect. Each stage picks what it needs. */
export interface Tools {
  /** Its root lies in the sandbox. */
  open: OpenProject;
  sandbox: Sandbox;
  prober: Prober;
  warmProcesses: WarmProcesses;
  stores: Store[];
  /** It is among the stores too. */
  servers: Servers;
  /** The runs of the whole suite so far. */
  suiteRuns: { request: JobRequest; run: RunRecord }[];
  progress: Progress;
  settings: SearchSettings;
}
