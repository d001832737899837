import { devNull } from 'node:os';
import { ecosystems } from '../ecosystems/registry.js';
import type { Progress } from '../model/progress.js';
import type { OpenProject } from '../project/open-project.js';
import type { Store } from '../stores/store.js';
import type { Workspace } from '../system/workspace.js';
import type { Environment } from '../text/shell.js';
import type { OpenJournal } from './journal-folder.js';
import { Launcher } from './launcher.js';
import type { Execute } from './probe.js';
import { inNewProcess } from './probe.js';
import { Prober } from './prober.js';
import { WarmProcesses } from './warm-processes.js';
import { withSlots } from './with-slots.js';
import { withStores } from './with-stores.js';

/** Runners add to the job summary on GitHub Actions, and would do so for each probe. */
const NO_SUMMARY: Environment = process.env.GITHUB_STEP_SUMMARY ? { GITHUB_STEP_SUMMARY: devNull } : {};

export interface ProbingParts {
  open: OpenProject;
  workspace: Workspace;
  journalFolder: OpenJournal;
  stores: Store[];
  progress: Progress;
  signal: AbortSignal;
}

/** Notes the files that a run of the suite wrote, before its answer is stored. */
function withWrittenFiles(journalFolder: OpenJournal, next: Execute): Execute {
  return async (probe) => {
    const run = await next(probe);
    if (run.declared.length > 0) journalFolder.noteWritten();
    return run;
  };
}

/** Puts the wrappers together, the same for all runners: journal, slots, stores, warm processes, a new process. */
export function openProbing(parts: ProbingParts): { prober: Prober; warmProcesses: WarmProcesses } {
  const { open, workspace, journalFolder, stores, progress, signal } = parts;
  const { root } = open.project;
  const onCommand = (line: string): void => progress.show({ type: 'command', line });
  const launcher = new Launcher({
    adapter: open.adapter,
    root,
    workspace,
    signal,
    onCommand,
    onOutput: progress.output,
  });
  const warmProcesses = new WarmProcesses(launcher, progress);
  const execute = withWrittenFiles(journalFolder, withSlots(withStores(stores, warmProcesses.wrap(inNewProcess))));
  const env: Environment = { ...NO_SUMMARY };
  for (const ecosystem of ecosystems) Object.assign(env, ecosystem.probeEnvironment?.(workspace.scratch));
  const { journal } = journalFolder;
  return {
    prober: new Prober({ launcher, execute, setting: { root, env }, journal, progress, signal }),
    warmProcesses,
  };
}
