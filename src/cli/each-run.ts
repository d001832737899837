import { realpathSync } from 'node:fs';
import type { Note } from '../model/note.js';
import { DiskFull, NothingToRun, UsageError } from '../model/usage-error.js';
import { type OpenProject, openProject, type ProjectOptions } from '../project/open-project.js';
import { forEachPackage } from '../project/packages.js';
import { joinReports } from '../report/merge.js';
import { noteText } from '../report/notes.js';
import type { Report } from '../report/report.js';
import { relativePath } from '../system/paths.js';
import { maskSecrets } from '../text/secrets.js';

interface Handling<Run, Result> {
  /** The package of a run, from where the user stands. */
  folderOf(run: Run): string;
  isLast?(result: Result): boolean;
  /** A run that has nothing to run is no news. */
  mayBeEmpty?: boolean;
}

function withWords({ message, detail = '' }: UsageError): string {
  const [words] = maskSecrets(detail).trim().split('\n');
  return words ? `${message} (${words})` : message;
}

/** Works on each run in turn, until one `isLast`. One that is refused is left out with a note, unless all are. */
export async function leavingOutRefused<Run, Result>(
  runs: Run[],
  work: (run: Run, at: number) => Promise<Result>,
  { folderOf, isLast = () => false, mayBeEmpty }: Handling<Run, Result>,
): Promise<{ results: [Result, ...Result[]]; notes: Note[] }> {
  const results: Result[] = [];
  const refusals: UsageError[] = [];
  const notes: Note[] = [];
  for (const [at, run] of runs.entries()) {
    try {
      results.push(await work(run, at));
    } catch (error) {
      if (!(error instanceof UsageError) || error instanceof DiskFull) throw error;
      refusals.push(error);
      if (!mayBeEmpty || !(error instanceof NothingToRun))
        notes.push({ code: 'run-left-out', folder: folderOf(run), cause: withWords(error) });
    }
    if (!results.some(isLast)) continue;
    const folders = runs.slice(at).map(folderOf).filter(Boolean);
    if (runs.length > 1 && folders.length > 0) notes.push({ code: 'packages-not-reached', folders });
    break;
  }
  const [first, ...rest] = results;
  if (!first) throw refusals[0];
  return { results: [first, ...rest], notes };
}

export const folderOf = ({ cwd, folder }: Pick<ProjectOptions, 'cwd' | 'folder'>): string =>
  folder ? relativePath(realpathSync(cwd), folder) : '';

/** Each package of a monorepo that has tests to run, or else the one project. */
export async function openEachPackage(options: ProjectOptions): Promise<{ opened: OpenProject[]; notes: Note[] }> {
  const { each, notes } = await forEachPackage(options);
  const opened = await leavingOutRefused(each, openProject, { folderOf });
  return { opened: opened.results, notes: [...notes, ...opened.notes] };
}

/** One report from those of several runs or packages. */
export async function onEachRun<Run extends { open: OpenProject }>(
  runs: Run[],
  work: (run: Run, at: number) => Promise<Report>,
  handling: Omit<Handling<Run, Report>, 'folderOf'> = {},
): Promise<Report> {
  const packages: NonNullable<Report['packages']> = [];
  const noting = async (run: Run, at: number): Promise<Report> => {
    const report = await work(run, at);
    const { runner, hunt, suite = hunt && { tests: hunt.tests } } = report;
    if (suite) packages.push({ folder: run.open.prefix, runner, tests: suite.tests, failed: report.suite?.failed });
    return report;
  };
  const { results, notes } = await leavingOutRefused(runs, noting, {
    folderOf: ({ open }) => open.prefix,
    isLast: ({ stopped }) => Boolean(stopped),
    ...handling,
  });
  const joined = results.length > 1 ? joinReports(results) : results[0];
  return {
    ...joined,
    packages: packages.some(({ folder }) => folder) ? packages : undefined,
    notes: [...joined.notes, ...notes.map(noteText)],
  };
}
