import { spawnSync } from 'node:child_process';
import path from 'node:path';
import { isOrderDependent, type Results } from '../model/finding.js';
import type { Note } from '../model/note.js';
import { Stopped } from '../model/stopped.js';
import { DiskFull, UsageError } from '../model/usage-error.js';
import type { OpenJournal } from '../probe/journal-folder.js';
import { openJournal } from '../probe/journal-folder.js';
import type { ProbingParts } from '../probe/probing.js';
import { openProbing } from '../probe/probing.js';
import type { OpenProject } from '../project/open-project.js';
import { openProject } from '../project/open-project.js';
import { prepare } from '../project/prepare.js';
import { buildReport } from '../report/build-report.js';
import { noteText } from '../report/notes.js';
import type { Report } from '../report/report.js';
import { HomeFolder } from '../stores/home-folder.js';
import { ProjectFiles } from '../stores/project-files/index.js';
import { ResetCommand } from '../stores/reset-command.js';
import { Servers } from '../stores/servers/index.js';
import type { Store } from '../stores/store.js';
import { TempFolder } from '../stores/temp-folder.js';
import { packageVersion } from '../system/package-files.js';
import { Workspace } from '../system/workspace.js';
import type { Tools } from '../workflows/tools.js';
import type { SearchOptions } from './options.js';
import { openProgress } from './progress.js';
import { stopSignal } from './stopping.js';

function contextOf(root: string): Report['context'] {
  const { stdout, status } = spawnSync('git', ['rev-parse', '--verify', '-q', 'HEAD'], { cwd: root, encoding: 'utf8' });
  return { mtbisect: packageVersion(), node: process.versions.node, commit: status === 0 ? stdout.trim() : undefined };
}

function openTools(
  parts: Omit<ProbingParts, 'stores'>,
  options: SearchOptions,
  abort: (reason: unknown) => void,
): Tools & { projectFiles: ProjectFiles } {
  const { open, workspace, journalFolder, progress, signal } = parts;
  const { journal, baseline } = journalFolder;
  const { timeout, jobs, explain, all, reset, restore = [] } = options;
  const { root } = open.project;
  const { scratch } = workspace;
  const remember = <Value>(key: string, compute: () => Value): Promise<Value> => journal.remember(key, compute);
  const projectFiles = new ProjectFiles({
    root,
    baseline,
    backups: path.join(journal.folder, 'files'),
    scratch,
    progress,
    remember,
  });
  const tell = (note: Note): void => progress.show({ type: 'notice', text: noteText(note) });
  const servers = new Servers({ restore, hasReset: reset !== undefined, scratch, progress, tell, abort });
  const stores: Store[] = [projectFiles, new HomeFolder({ root, scratch, remember }), new TempFolder(scratch), servers];
  if (reset !== undefined) stores.push(new ResetCommand({ command: reset, workspace, progress, signal }));
  const settings = { timeout, jobs, explain, all, reset };
  return { ...openProbing({ ...parts, stores }), open, stores, servers, journal, progress, settings, projectFiles };
}

/** The report repeats how the tests were started only where that may be the reason for what it says. */
function notesOnStart({ startNotes, preparations }: OpenProject, { findings }: Results): Note[] {
  const inDoubt = findings.length === 0 || !findings.every(isOrderDependent);
  const isGuess = (note: Note): boolean => note.code !== 'script-used' || note.script !== 'test';
  const lines = findings.some(({ reproduce }) => reproduce) ? preparations.map(({ line }) => line) : [];
  return [
    ...(inDoubt ? startNotes.filter(isGuess) : []),
    ...(lines.length > 0 ? [{ code: 'prepared', lines } as const] : []),
  ];
}

/** Sets up all that a search needs, lets `work` fill in the results, and leaves no process behind, however it ends. */
export async function runSearch(
  opened: OpenProject,
  options: SearchOptions,
  identity: unknown,
  work: (tools: Tools, results: Results) => Promise<void>,
): Promise<Report> {
  const { seed, timeout, reset, restore, jobs, budget, fresh = false, verbose = false } = options;
  let open = opened;
  const { signal, abort, release } = stopSignal(budget);
  const runner = { name: open.runner.name, version: open.adapter.version };
  const context = contextOf(open.project.root);
  const results: Results = { seed, findings: [], notes: [] };
  const progress = await openProgress(verbose);
  let workspace: Workspace | undefined;
  let journalFolder: OpenJournal | undefined;
  let tools: ReturnType<typeof openTools> | undefined;
  let stopped: Report['stopped'];
  let worthKeeping = true;
  let failed = false;
  try {
    workspace = new Workspace();
    for (const text of [...open.notices, ...open.startNotes.map(noteText)]) progress.show({ type: 'notice', text });
    const { scratch } = workspace;
    const journalOf = ({ options, project }: OpenProject, startsOver: boolean): OpenJournal => {
      const everything = [
        identity,
        options,
        project,
        runner,
        seed,
        timeout,
        reset,
        jobs,
        ...(restore === undefined ? [] : [restore]),
      ];
      return openJournal(project.root, everything, { fresh: startsOver, fallback: scratch, progress });
    };
    journalFolder = journalOf(open, fresh);
    // A journal is resumed only if no file has changed, so the last build still holds.
    if (!journalFolder.resumed && open.preparations.length > 0) {
      const unprepared = await prepare(open.preparations, { workspace, progress, signal });
      for (const note of unprepared) progress.show({ type: 'notice', text: noteText(note) });
      results.notes.push(...unprepared);
      journalFolder.close(false);
      // The script's patterns may match files that were built just now.
      open = await openProject(open.options);
      journalFolder = journalOf(open, true);
    }
    if (journalFolder.resumed)
      progress.show({ type: 'notice', text: 'Resuming from the journal (--fresh starts over)' });
    tools = openTools({ open, workspace, journalFolder, progress, signal }, options, abort);
    for (const store of tools.stores) await store.checkpoint();
    await work(tools, results);
    results.notes.push(...notesOnStart(open, results));
    tools.projectFiles.discardBackups();
    // Whoever repeats a command that found nothing wants it tried again, not the same answer.
    worthKeeping = results.findings.some(isOrderDependent);
  } catch (error) {
    worthKeeping = !(error instanceof UsageError) || error instanceof DiskFull;
    failed = !(error instanceof Stopped);
    if (!(error instanceof Stopped)) throw error;
    stopped = error.why;
  } finally {
    await tools?.warmProcesses.close();
    const ofServers = (await tools?.servers.finish()) ?? [];
    results.notes.push(...ofServers);
    // An error takes the place of the report.
    for (const note of failed ? ofServers : []) progress.show({ type: 'notice', text: noteText(note) });
    if (tools?.projectFiles.alwaysRestored && results.notes.every(({ code }) => code !== 'ran-in-copy'))
      results.notes.push({ code: 'ran-in-copy' });
    const names = tools?.projectFiles.leftovers() ?? [];
    if (names.length > 0) progress.show({ type: 'notice', text: noteText({ code: 'files-left', names }) });
    progress.stop();
    workspace?.close();
    if (stopped) journalFolder?.noteWritten();
    journalFolder?.close(worthKeeping);
    release();
  }
  const cost = { probes: 0, testsRun: 0, ...tools?.prober.cost, seconds: Math.round(performance.now() / 100) / 10 };
  return buildReport(results, { runner, cost, stopped, context });
}
