import type { Culprit, Finding, Report, Victim } from './report.js';

/** Without the line and `nth`, which move whenever the file is edited, and of which older reports lack the second. */
export function victimKey({ kind, project, file, name }: Victim | Culprit): string {
  return JSON.stringify([kind ?? 'test', project ?? '', file, name]);
}

/** A test that is broken or flaky in any order is no order dependency, and one in the baseline is no news. */
export function closesGate({ verdict, known }: Finding): boolean {
  return !known && verdict !== 'fails-alone' && verdict !== 'flaky' && verdict !== 'not-reproduced';
}

/** Marks the findings whose victims had an order dependency in the baseline, unless a changed file has a new culprit. */
export function applyBaseline({ findings, hunt }: Report, baseline: Report | undefined): Finding[] {
  const old = baseline?.findings.filter((finding) => closesGate({ ...finding, known: false })) ?? [];
  const victims = new Set(old.map(({ victim }) => victimKey(victim)));
  const culprits = new Set(old.flatMap((finding) => finding.culprits.map(victimKey)));
  const isNewCulprit = (culprit: Culprit): boolean =>
    Boolean(hunt?.changed?.includes(culprit.file)) && !culprits.has(victimKey(culprit));
  const isKnown = (finding: Finding): boolean =>
    victims.has(victimKey(finding.victim)) && !finding.culprits.some(isNewCulprit);
  return findings.map((finding) => (isKnown(finding) ? { ...finding, known: true } : finding));
}

/** A hunt that was to run orders, and finished none; or that ran to its end with no order but the default one. */
export function showsNothing({ hunt, stopped }: Report): boolean {
  if (!hunt || hunt.planned === 0) return false;
  return hunt.orders === 0 || (!stopped && hunt.orders === 1 && hunt.planned > 1 && hunt.shards.includes(1));
}
