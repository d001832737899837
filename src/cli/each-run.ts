import type { Note } from '../model/note.js';
import { DiskFull, UsageError } from '../model/usage-error.js';
import { joinReports } from '../report/merge.js';
import { noteText } from '../report/notes.js';
import type { Report } from '../report/report.js';

/** Works on each red run in turn, until one `isLast`. One that is refused is left out with a note, unless all are. */
export async function leavingOutRefused<Run, Result>(
  runs: Run[],
  work: (run: Run) => Promise<Result>,
  isLast: (result: Result) => boolean = () => false,
): Promise<{ results: [Result, ...Result[]]; notes: Note[] }> {
  const results: Result[] = [];
  const refusals: UsageError[] = [];
  for (const run of runs) {
    try {
      results.push(await work(run));
    } catch (error) {
      if (!(error instanceof UsageError) || error instanceof DiskFull) throw error;
      refusals.push(error);
    }
    if (results.some(isLast)) break;
  }
  const [first, ...rest] = results;
  if (!first) throw refusals[0];
  return {
    results: [first, ...rest],
    notes: refusals.map(({ message }) => ({ code: 'run-left-out', cause: message })),
  };
}

export async function onEachRun<Run>(runs: Run[], work: (run: Run) => Promise<Report>): Promise<Report> {
  const { results, notes } = await leavingOutRefused(runs, work, ({ stopped }) => Boolean(stopped));
  const joined = results.length > 1 ? joinReports(results) : results[0];
  return { ...joined, notes: [...joined.notes, ...notes.map(noteText)] };
}
