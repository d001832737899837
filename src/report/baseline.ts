import type { Finding, Report, Victim } from './report.js';

/** Without the line, which moves whenever the file is edited. */
export function victimKey({ kind, project, file, name }: Victim): string {
  return JSON.stringify([kind ?? 'test', project ?? '', file, name]);
}

/** A test that is broken or flaky in any order is no order dependency, and one in the baseline is no news. */
export function closesGate({ verdict, known }: Finding): boolean {
  return !known && verdict !== 'fails-alone' && verdict !== 'flaky' && verdict !== 'not-reproduced';
}

/** Marks the findings whose victims had an order dependency in the baseline. */
export function applyBaseline(findings: Finding[], baseline: Report | undefined): Finding[] {
  const old = new Set(
    baseline?.findings
      .filter((finding) => closesGate({ ...finding, known: false }))
      .map(({ victim }) => victimKey(victim)),
  );
  return findings.map((finding) => (old.has(victimKey(finding.victim)) ? { ...finding, known: true } : finding));
}
