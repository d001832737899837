import { realpathSync } from 'node:fs';
import { isOrderDependent, type Results } from '../model/finding.js';
import type { Note } from '../model/note.js';
import { Stopped } from '../model/stopped.js';
import { DiskFull, UsageError } from '../model/usage-error.js';
import { seedFromJournal } from '../probe/journal-1/copies.js';
import { type OpenJournal, openJournal } from '../probe/journal-folder.js';
import { asInCopy, extentOf } from '../project/in-sandbox.js';
import type { OpenProject } from '../project/open-project.js';
import { pastedStep } from '../project/prepare.js';
import { buildReport } from '../report/build-report.js';
import { noteText } from '../report/notes.js';
import type { Report } from '../report/report.js';
import type { Place } from '../sandbox/place.js';
import type { Sandbox } from '../sandbox/sandbox.js';
import { AgentRequests } from '../stores/agent-requests.js';
import { withCopyCheck } from '../workflows/copy-check.js';
import { patchFoundWith } from '../workflows/fix/mender-of.js';
import type { Tools } from '../workflows/lab/tools.js';
import { CopyMisleads } from '../workflows/reproduce/copy-misleads.js';
import { checkoutAt, contextOf } from './context.js';
import type { SearchOptions } from './options.js';
import { openProgress } from './progress.js';
import { openTools } from './search-tools.js';
import type { SharedSandbox } from './shared-sandbox.js';
import { stopSignal } from './stopping.js';

/** The report repeats how the tests were started only where that may be the reason for what it says. */
function notesOnStart(
  { startNotes, preparations, options }: OpenProject,
  { findings }: Results,
  shared: SharedSandbox,
): Note[] {
  const inDoubt = findings.length === 0 || !findings.every(isOrderDependent);
  const isGuess = (note: Note): boolean => note.code !== 'script-used' || note.script !== 'test';
  const steps = findings.some(({ reproduce }) => reproduce) ? preparations : [];
  const linesOf = (builds: boolean): string[] =>
    steps
      .filter((step) => shared.writtenBy(step).length > 0 === builds)
      .map((step) => pastedStep(step, realpathSync(options.cwd)));
  const ofSteps = [
    { code: 'prepared', lines: linesOf(true) },
    { code: 'prepared-nothing', lines: linesOf(false) },
  ] as const;
  return [...(inDoubt ? startNotes.filter(isGuess) : []), ...ofSteps.filter((note) => note.lines.length > 0)];
}

/** What decides the outcome of a probe, besides the files and the environment. It is part of the journal's format. */
function identityOf({ options, project, runner, adapter }: OpenProject, search: SearchOptions, work: unknown): unknown {
  const { seed, timeout, reset, restore, jobs } = search;
  const version = { name: runner.name, version: adapter.version };
  return [work, options, project, version, seed, timeout, reset, jobs, ...(restore === undefined ? [] : [restore])];
}

/** Sets up all that a search needs, and lets `work` fill in the results. */
export async function runSearch(
  shared: SharedSandbox,
  opened: OpenProject,
  options: SearchOptions,
  identity: unknown,
  work: (tools: Tools, results: Results) => Promise<void>,
): Promise<Report> {
  const { seed, budget, fresh = false, verbose = false } = options;
  const { signal, abort, release } = stopSignal(budget);
  if (shared.interruption.aborted) abort(shared.interruption.reason);
  const runner = { name: opened.runner.name, version: opened.adapter.version };
  const { root } = opened.project;
  const { top, cwd } = extentOf(opened);
  const checkout = checkoutAt(cwd);
  let results: Results = { seed, findings: [], notes: [] };
  const progress = await openProgress(verbose);
  const tell = progress.say;
  const unprepared = new Map<Place, Note[]>();
  let sandbox: Sandbox | undefined;
  let journalFolder: OpenJournal | undefined;
  let requests: AgentRequests | undefined;
  let tools: Tools | undefined;
  let stopped: Report['stopped'];
  let worthKeeping = true;
  let failed = false;
  try {
    for (const text of [...opened.notices, ...opened.startNotes.map(noteText)]) tell(text);
    const { workspace, sandbox: box } = await shared.open(opened, { progress, signal }, options.inPlace);
    const basics = { workspace, progress, signal };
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
      const notes = await shared.prepare(opened, place, { ...basics, sandbox: box });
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
    results.notes.push(...notesOnStart(opened, results, shared));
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
    journalFolder?.close(worthKeeping);
    release();
  }
  if (tools && results.findings.some(({ fix }) => fix?.mended)) results.patch = patchFoundWith(tools);
  const cost = { probes: 0, testsRun: 0, ...tools?.prober.cost, seconds: Math.round(performance.now() / 100) / 10 };
  const steps = opened.preparations.map((step) => pastedStep(step, cwd));
  const written = opened.preparations.flatMap((step) => shared.writtenBy(step));
  const context = contextOf(cwd, checkout, { hasScripts: opened.runner.extensions.test('a.js'), written });
  return buildReport(results, { runner, cost, stopped, context, steps }, opened.runner.advice);
}
