import { spawnSync } from 'node:child_process';
import type { Progress } from '../model/progress.js';
import { DiskFull, UsageError } from '../model/usage-error.js';
import { type OpenJournal, openJournal } from '../probe/journal-folder.js';
import { Launcher } from '../probe/launcher.js';
import { Prober } from '../probe/prober.js';
import type { OpenProject } from '../project/open-project.js';
import { isOrderDependent, REPORT_VERSION, type Report } from '../report/report.js';
import { Disk } from '../stores/project-files/index.js';
import { packageVersion } from '../system/package-files.js';
import { Workspace } from '../system/workspace.js';
import type { Tools } from '../workflows/tools.js';
import type { SearchOptions } from './options.js';
import { openProgress } from './progress.js';
import { Stopped, stopSignal } from './stopping.js';

function emptyReport({ runner, adapter, project }: OpenProject, seed: number | undefined): Report {
  const { stdout, status } = spawnSync('git', ['rev-parse', '--verify', '-q', 'HEAD'], {
    cwd: project.root,
    encoding: 'utf8',
  });
  return {
    version: REPORT_VERSION,
    runner: { name: runner.name, version: adapter.version },
    seed: seed ?? null,
    findings: [],
    cost: { probes: 0, testsRun: 0, seconds: 0 },
    notes: [],
    context: {
      mtbisect: packageVersion(),
      node: process.versions.node,
      commit: status === 0 ? stdout.trim() : undefined,
    },
  };
}

function toolsFor(
  open: OpenProject,
  { timeout, jobs, explain, reset }: SearchOptions,
  parts: { workspace: Workspace; store: OpenJournal; progress: Progress; signal: AbortSignal },
): Tools {
  const { workspace, store, progress, signal } = parts;
  const { journal, baseline } = store;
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
  const prober = new Prober({
    root,
    launcher,
    workspace,
    journal,
    progress,
    signal,
    reset,
    afterSuite: store.noteWritten,
  });
  const disk = new Disk(root, baseline, journal, workspace.scratch);
  return {
    open,
    launcher,
    prober,
    journal,
    progress,
    disk,
    signal,
    timeout,
    jobs,
    explain,
    hasReset: reset !== undefined,
  };
}

/** Sets up all that a search needs, lets `work` fill the report, and leaves no process behind, however it ends. */
export async function runSearch(
  open: OpenProject,
  options: SearchOptions,
  identity: unknown,
  work: (tools: Tools, report: Report) => Promise<void>,
): Promise<Report> {
  const { seed, timeout, reset, jobs, budget, fresh = false, verbose = false } = options;
  const { signal, release } = stopSignal(budget);
  const report = emptyReport(open, seed);
  const progress = await openProgress(verbose);
  let workspace: Workspace | undefined;
  let store: OpenJournal | undefined;
  let tools: Tools | undefined;
  let worthKeeping = true;
  try {
    workspace = new Workspace();
    for (const text of open.notices) progress.show({ type: 'notice', text });
    const everything = [identity, open.options, open.project, report.runner, seed, timeout, reset, jobs];
    store = openJournal(open.project.root, everything, fresh, workspace.scratch);
    if (store.resumed) progress.show({ type: 'notice', text: 'Resuming from the journal (--fresh starts over)' });
    tools = toolsFor(open, options, { workspace, store, progress, signal });
    await work(tools, report);
    tools.disk.discardBackups();
    // Whoever repeats a command that found nothing wants it tried again, not the same answer.
    worthKeeping = report.findings.some(isOrderDependent);
  } catch (error) {
    worthKeeping = !(error instanceof UsageError) || error instanceof DiskFull;
    if (!(error instanceof Stopped)) throw error;
    report.stopped = error.why;
  } finally {
    progress.stop();
    await tools?.prober.servers?.close();
    workspace?.close();
    if (report.stopped) store?.noteWritten();
    store?.close(worthKeeping);
    release();
  }
  report.cost = { probes: 0, testsRun: 0, ...tools?.prober.cost, seconds: Math.round(performance.now() / 100) / 10 };
  return report;
}
