// The tests of a suite of which a run shows nothing.

import { failuresAndCrashOf, testsLeft } from '../../model/failure.js';
import type { Note } from '../../model/note.js';
import type { RunRecord } from '../../model/run.js';
import type { JobRequest } from '../../probe/launcher.js';
import { type OpenProject, shownPath } from '../../project/open-project.js';
import { testKey } from '../../protocol/test-key.cjs';

function afterExit(open: OpenProject, run: RunRecord, { mode, files, steps, ownFiles }: JobRequest): Note[] {
  const hasExited =
    run.tests.some(({ status }) => status === 'unfinished') || failuresAndCrashOf(run).some(({ crashed }) => crashed);
  // An exit with 0 in a hook looks like a filter, on the runners that do not tell what they leave out.
  if ((!hasExited && run.exit.code !== 0) || ownFiles) return [];
  const planned = new Set(steps.map(testKey));
  const tests = testsLeft(run).filter((test) => mode === 'suite' || planned.has(testKey(test)));
  const loaded = new Set(run.loads.map(({ file }) => file));
  const unloaded = files.filter((file) => hasExited && !loaded.has(file)).map((file) => shownPath(open, file));
  const names = [...tests.map(({ name }) => name.join(' › ')), ...unloaded];
  return names.length > 0 ? [{ code: 'never-ran', tests: tests.length, files: unloaded.length, names, hasExited }] : [];
}

export function notesOnNeverRan(open: OpenProject, run: RunRecord, request: JobRequest): Note[] {
  const files = (run.inBrowser ?? []).map((file) => shownPath(open, file));
  return [...afterExit(open, run, request), ...(files.length > 0 ? [{ code: 'in-browser', files } as const] : [])];
}
