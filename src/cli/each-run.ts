import { DiskFull, UsageError } from '../model/usage-error.js';
import { joinReports } from '../report/merge.js';
import { noteText } from '../report/notes.js';
import type { Report } from '../report/report.js';

/**
 * Works on each red run in turn, and joins the reports. A run that cannot be started here is left out with a note,
 * unless all are like that.
 */
export async function onEachRun<Run>(runs: Run[], work: (run: Run) => Promise<Report>): Promise<Report> {
  const reports: Report[] = [];
  const refusals: UsageError[] = [];
  for (const run of runs) {
    try {
      reports.push(await work(run));
    } catch (error) {
      if (!(error instanceof UsageError) || error instanceof DiskFull) throw error;
      refusals.push(error);
    }
    if (reports.at(-1)?.stopped) break;
  }
  const [first, ...rest] = reports;
  if (!first) throw refusals[0];
  const joined = rest.length > 0 ? joinReports([first, ...rest]) : first;
  const leftOut = refusals.map(({ message }) => noteText({ code: 'run-left-out', cause: message }));
  return { ...joined, notes: [...joined.notes, ...leftOut] };
}
