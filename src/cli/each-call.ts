import { NothingToRun, type UsageError } from '../model/usage-error.js';
import { type OpenProject, openProject } from '../project/open-project.js';
import { noteText } from '../report/notes.js';
import type { Report } from '../report/report.js';

/**
 * Works on each of the test script's calls of a runner in turn, as `&&` would, until one has a failure. A call that
 * has nothing to run is passed over; if all are like that, the first one's error stands.
 */
export async function onEachCall(
  first: OpenProject,
  work: (open: OpenProject, before: Report | undefined) => Promise<Report>,
): Promise<Report> {
  let report: Report | undefined;
  let refusal: UsageError | undefined;
  for (let open = first; ; ) {
    try {
      report = await work(open, report);
      if (report.stopped || report.findings.length > 0 || !open.nextCall?.inScript) return report;
    } catch (error) {
      if (!(error instanceof NothingToRun)) throw error;
      refusal ??= error;
      report?.notes.push(noteText({ code: 'call-did-not-start', cause: error.message }));
      if (report && !open.nextCall?.inScript) return report;
      if (!open.nextCall) throw refusal;
    }
    open = await openProject({ ...open.options, call: open.nextCall.number });
  }
}
