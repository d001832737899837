import { spawnSync } from 'node:child_process';
import { isOrderDependent, type Results } from '../model/finding.js';
import type { Note } from '../model/note.js';
import { Stopped } from '../model/stopped.js';
import { DiskFull, UsageError } from '../model/usage-error.js';
import { seedFromJournal } from '../probe/journal-1/copies.js';
import { type OpenJournal, openJournal } from '../probe/journal-folder.js';
import { settingIn } from '../probe/with-sandbox.js';
import { asInCopy, extentOf } from '../project/in-sandbox.js';
import type { OpenProject } from '../project/open-project.js';
import { prepare } from '../project/prepare.js';
import { buildReport } from '../report/build-report.js';
import { noteText } from '../report/notes.js';
import type { Report } from '../report/report.js';
import type { Place } from '../sandbox/place.js';
import { Sandbox } from '../sandbox/sandbox.js';
import { AgentRequests } from '../stores/agent-requests.js';
import { packageVersion } from '../system/package-files.js';
import { Workspace } from '../system/workspace.js';
import { withCopyCheck } from '../workflows/copy-check.js';
import type { Tools } from '../workflows/lab/tools.js';
import { CopyMisleads } from '../workflows/reproduce/copy-misleads.js';
import type { SearchOptions } from './options.js';
import { openProgress } from './progress.js';
import { openTools } from './search-tools.js';
import { stopSignal } from './stopping.js';

function contextOf(root: string): Report['context'] {
  const { stdout, status } = spawnSync('git', ['rev-parse', '--verify', '-q', 'HEAD'], { cwd: root, encoding: 'utf8' });
  return { mtbisect: packageVersion(), node: process.versions.node, commit: status === 0 ? stdout.trim() : undefined };
}

/** The report repeats how the tests were started only where that may be the reason for what it says. */
function notesOnStart({ startNotes, preparations }: OpenProject, { findings }: Results, builds: Set<string>): Note[] {
  const inDoubt = findings.length === 0 || !findings.every(isOrderDependent);
  const isGuess = (note: Note): boolean => note.code !== 'script-used' || note.script !== 'test';
  const lines = findings.some(({ reproduce }) => reproduce) ? preparations.map(({ line }) => line) : [];
  const ofSteps = [
    { code: 'prepared', lines: lines.filter((line) => builds.has(line)) },
    { code: 'prepared-nothing', lines: lines.filter((line) => !builds.has(line)) },
  ] as const;
  return [...(inDoubt ? startNotes.filter(isGuess) : []), ...ofSteps.filter((note) => note.lines.length > 0)];
}

/** What decides the outcome of a probe, besides the files and the environment. It is part of the journal's format. */
function identityOf({ options, project, runner, adapter }: OpenProject, search: SearchOptions, work: unknown): unknown {
  const { seed, timeout, reset, restore, jobs } = search;
  const version = { name: runner.name, version: adapter.version };
  return [work, options, project, version, seed, timeout, reset, jobs, ...(restore === undefined ? [] : [restore])];
}

/** Sets up all that a search needs, lets `work` fill in the results, and leaves no process behind, however it ends. */
export async function runSearch(
  opened: OpenProject,
  options: SearchOptions,
  identity: unknown,
  work: (tools: Tools, results: Results) => Promise<void>,
): Promise<Report> {
  const { seed, budget, fresh = false, verbose = false } = options;
  const { signal, abort, release } = stopSignal(budget);
  const runner = { name: opened.runner.name, version: opened.adapter.version };
  const { root } = opened.project;
  const context = contextOf(root);
  let results: Results = { seed, findings: [], notes: [] };
  const progress = await openProgress(verbose);
  const tell = progress.say;
  const unprepared = new Map<Place, Note[]>();
  /** The earlier steps of the script that have written to the project. */
  const builds = new Set<string>();
  let workspace: Workspace | undefined;
  let sandbox: Sandbox | undefined;
  let journalFolder: OpenJournal | undefined;
  let requests: AgentRequests | undefined;
  let tools: Tools | undefined;
  let stopped: Report['stopped'];
  let worthKeeping = true;
  let failed = false;
  try {
    workspace = new Workspace();
    for (const text of [...opened.notices, ...opened.startNotes.map(noteText)]) tell(text);
    const { top, cwd } = extentOf(opened);
    const basics = { workspace, progress, signal };
    const box = await Sandbox.open({ top, cwd, ...basics }, options.inPlace);
    sandbox = box;
    const { scratch } = workspace;
    journalFolder = openJournal(root, identityOf(opened, options, identity), {
      fresh,
      top,
      outputs: options.output ?? [],
      fallback: scratch,
      progress,
    });
    if (journalFolder.resumed) tell('Resuming from the journal (--fresh starts over)');
    const isSeeded = seedFromJournal(journalFolder, root, box.pathsOf(box.main).inward.text(root));
    const prepareIn = async (place: Place): Promise<void> => {
      if (unprepared.has(place)) return;
      const onStep = (line: string): void => void (place.moveOn().touched.length > 0 && builds.add(line));
      const setting = settingIn(box, place, root, scratch);
      const notes = await prepare(opened.preparations, { ...basics, setting, onStep });
      unprepared.set(place, notes);
      for (const note of notes) tell(noteText(note));
      if (isSeeded) place.moveOn();
    };
    await prepareIn(box.main);
    requests = new AgentRequests(scratch, abort);
    const parts = {
      ...basics,
      open: await asInCopy(opened, box.pathsOf(box.main)),
      root,
      sandbox,
      journalFolder,
      isSeeded,
      requests,
      prepareInPlace: () => prepareIn(box.placeOf(1, true)),
      startsPrograms: options.reset !== undefined || opened.preparations.length > 0,
    };
    const inCopy = openTools(parts, options, cwd);
    tools = inCopy;
    for (const store of tools.stores) await store.checkpoint?.();
    try {
      await withCopyCheck(inCopy, results, () => work(inCopy, results));
    } catch (error) {
      if (!(error instanceof CopyMisleads)) throw error;
      tell('The tests do not run in a copy as they do in the project. Starting over in the project itself');
      await tools.warmProcesses.startOver();
      sandbox.inPlaceBecause = error.reason;
      results = { seed, findings: [], notes: [] };
      await prepareIn(sandbox.main);
      await work({ ...tools, open: await asInCopy(opened, sandbox.pathsOf(sandbox.main)), suiteRuns: [] }, results);
    }
    results.notes.push(...notesOnStart(opened, results, builds));
    // Whoever repeats a command that found nothing wants it tried again, not the same answer.
    worthKeeping = results.findings.some(isOrderDependent);
  } catch (error) {
    worthKeeping = !(error instanceof UsageError) || error instanceof DiskFull;
    failed = !(error instanceof Stopped);
    if (!(error instanceof Stopped)) throw error;
    stopped = error.why;
  } finally {
    await tools?.warmProcesses.close();
    await requests?.close();
    const ofSafety = [...(sandbox?.notes ?? []), ...((await tools?.servers.finish()) ?? [])];
    results.notes.unshift(...((sandbox && tools && unprepared.get(sandbox.main)) ?? []));
    results.notes.push(...ofSafety);
    // An error takes the place of the report.
    for (const note of failed ? ofSafety : []) tell(noteText(note));
    progress.stop();
    workspace?.close(() => sandbox?.close());
    journalFolder?.close(worthKeeping);
    release();
  }
  const cost = { probes: 0, testsRun: 0, ...tools?.prober.cost, seconds: Math.round(performance.now() / 100) / 10 };
  return buildReport(results, { runner, cost, stopped, context }, opened.runner.advice);
}
