import type { Progress } from '../model/progress.js';
import type { RunHistory } from '../model/run-history.js';
import type { Journal } from '../probe/journal.js';
import type { Launcher } from '../probe/launcher.js';
import type { Prober } from '../probe/prober.js';
import type { OpenProject } from '../project/open-project.js';
import type { Planner } from '../search/planner.js';
import type { Disk } from '../stores/project-files/index.js';

/** What every piece of work in one run of mtbisect shares. */
export interface Tools {
  open: OpenProject;
  launcher: Launcher;
  prober: Prober;
  journal: Journal;
  progress: Progress;
  disk: Disk;
  signal: AbortSignal;
  /** The user's `--timeout`, in milliseconds. */
  timeout?: number;
  jobs: number;
  explain: boolean;
  hasReset: boolean;
}

/** The tools, and one failing run to explain. */
export interface Study extends Tools {
  history: RunHistory;
  planner: Planner;
  seed?: number;
  /** The limit for one probe, in milliseconds. */
  limit: number;
}
