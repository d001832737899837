import { culpritsKey, type KnownCause, victimKey } from '../model/finding.js';
import { noteText } from './notes.js';
import type { Culprit, Finding, Report } from './report.js';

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

/** Each set of culprits that a report has. */
export function knownCauses({ findings }: Report): (KnownCause & { finding: Finding })[] {
  return findings.flatMap((finding) =>
    [finding.culprits, ...(finding.otherCulprits ?? [])]
      .filter(({ length }) => length > 0)
      .map((culprits) => ({ verdict: finding.verdict, victim: finding.victim, culprits, finding })),
  );
}

/** What the baseline says of the leak, as far as that holds for this finding too. */
function leaksFrom(old: Finding, { victim, culprits }: Finding): Finding['leaks'] {
  const places = (list: Culprit[]): string => JSON.stringify(list.map(({ file, line }) => [file, line]));
  const hasMoved = places(old.culprits) !== places(culprits);
  const isSameVictim = victimKey(old.victim) === victimKey(victim);
  return old.leaks.map(({ writtenAt, alsoWrittenAt: _, ...leak }) => ({
    ...leak,
    proven: leak.proven && isSameVictim,
    writtenAt: hasMoved ? undefined : writtenAt,
  }));
}

/** For the main command: marks the causes whose culprits, or whose leak, the baseline has. They keep its ids. */
export function withKnownCauses(report: Report, baseline: Report): Report {
  const causes = knownCauses(baseline);
  const ids = new Set(baseline.findings.flatMap(({ causeId }) => causeId ?? []));
  const findings = report.findings.map((finding): Finding => {
    const { verdict, victim, culprits, causeId = '', leaks, notes } = finding;
    const same = causes.filter((one) => one.verdict === verdict && culpritsKey(one.culprits) === culpritsKey(culprits));
    const old = (same.find((one) => victimKey(one.victim) === victimKey(victim)) ?? same[0])?.finding;
    if (!old || leaks.length > 0) return old || ids.has(causeId) ? { ...finding, known: true } : finding;
    const taken = culpritsKey(old.culprits) === culpritsKey(culprits) ? leaksFrom(old, finding) : [];
    const more = taken.length > 0 ? [noteText({ code: 'leak-of-baseline' })] : [];
    return { ...finding, known: true, causeId: old.causeId ?? causeId, leaks: taken, notes: [...notes, ...more] };
  });
  return { ...report, findings };
}

/** A hunt that was to run orders, and finished none; or that ran to its end with no order but the default one. */
export function showsNothing({ hunt, stopped }: Report): boolean {
  if (!hunt || hunt.planned === 0) return false;
  return hunt.orders === 0 || (!stopped && hunt.orders === 1 && hunt.planned > 1 && hunt.shards.includes(1));
}
