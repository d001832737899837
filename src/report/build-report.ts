import type { Results } from '../model/finding.js';
import { noteText } from './notes.js';
import type { Report } from './report.js';
import { REPORT_VERSION } from './report-version.js';

/** What the report says besides the results. */
type Circumstances = Pick<Report, 'runner' | 'cost' | 'stopped' | 'context'>;

export function buildReport({ seed, findings, notes, suite, hunt }: Results, circumstances: Circumstances): Report {
  const { runner, cost, stopped, context } = circumstances;
  return {
    version: REPORT_VERSION,
    runner,
    seed: seed ?? null,
    findings: findings.map((finding) => ({ ...finding, notes: finding.notes.map(noteText) })),
    cost,
    notes: notes.map(noteText),
    context,
    suite,
    hunt,
    stopped,
  };
}
