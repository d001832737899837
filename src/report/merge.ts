import { victimKey } from '../model/finding.js';
import { UsageError } from '../model/usage-error.js';
import { distinctOrders } from './build-report.js';
import { withJoinedPatches } from './fixes.js';
import { ADVICE_WHEN_GREEN, noteText } from './notes.js';
import type { Finding, HuntSummary, Report } from './report.js';

const NOTHING_CHANGED = noteText({ code: 'no-test-file-changed' });

function mergeSummaries(parts: HuntSummary[]): HuntSummary | undefined {
  const [first] = parts;
  if (!first) return undefined;
  const again = 'Give the report of each shard of one hunt, once.';
  // A shard whose budget ended within its first run never saw the suite.
  const suites = new Set(parts.map(({ suite }) => suite).filter(Boolean));
  if (parts.some(({ of }) => of !== first.of) || suites.size > 1)
    throw new UsageError('These reports are of different hunts: their tests or their numbers of shards differ.', again);
  const shards = parts.flatMap((part) => part.shards).sort((left, right) => left - right);
  const twice = shards.find((shard, at) => shard === shards[at + 1]);
  if (twice) throw new UsageError(`Shard ${twice}/${first.of} is there twice.`, again);
  if (shards.length < first.of) {
    const missing = Array.from({ length: Math.min(first.of, 1000) }, (_, at) => at + 1).filter(
      (shard) => !shards.includes(shard),
    );
    throw new UsageError(
      `Missing: shard ${missing.map((shard) => `${shard}/${first.of}`).join(', ')}.`,
      'Add its report, or run that shard again.',
    );
  }
  const sum = (field: 'orders' | 'planned'): number => parts.reduce((total, part) => total + part[field], 0);
  const most = (field: 'tests' | 'pairs'): number => Math.max(...parts.map((part) => part[field]));
  return {
    tests: most('tests'),
    orders: sum('orders'),
    planned: sum('planned'),
    pairs: most('pairs'),
    shards,
    of: first.of,
    suite: [...suites][0] ?? '',
    changed: parts.find(({ changed }) => changed)?.changed,
  };
}

/** `mtbisect verify` has to know every order in which the victim has failed. */
function withOrdersOf(dropped: Finding | undefined, kept: Finding): Finding {
  if (!dropped) return kept;
  const ids = [kept.otherFailingOrders, dropped.failingOrder, dropped.otherFailingOrders].flatMap((each) => each ?? []);
  const others = [...new Set(ids)].filter((id) => id !== kept.failingOrder);
  return others.length > 0 ? { ...kept, otherFailingOrders: others } : kept;
}

/** One finding for each victim: that of the earliest order, as in a hunt that was never split. */
function mergeFindings(findings: Finding[]): Finding[] {
  const byVictim = new Map<string, Finding>();
  for (const finding of [...findings].sort((left, right) => (left.order ?? 0) - (right.order ?? 0))) {
    const key = `${victimKey(finding.victim)} ${finding.victim.line} ${finding.victim.nth}`;
    const kept = byVictim.get(key);
    const isBetter = !kept || (kept.culprits.length === 0 && finding.culprits.length > 0);
    byVictim.set(key, isBetter ? withOrdersOf(kept, finding) : withOrdersOf(finding, kept));
  }
  return [...byVictim.values()];
}

export function mergeReports(given: [Report, ...Report[]]): Report {
  const reports = withJoinedPatches(given);
  const [first] = reports;
  const differs = (field: (report: Report) => unknown): boolean => new Set(reports.map(field)).size > 1;
  if (
    differs(({ runner }) => runner.name) ||
    differs(({ context }) => context?.commit) ||
    differs(({ hunt }) => !hunt)
  ) {
    throw new UsageError(
      'These reports are of different runners, commits or commands.',
      'Give the reports of the shards of one hunt.',
    );
  }
  const total = (field: keyof Report['cost']): number => reports.reduce((sum, { cost }) => sum + cost[field], 0);
  const findings = mergeFindings(reports.flatMap((report) => report.findings));
  const failed = findings.filter(({ verdict }) => verdict !== 'not-reproduced').length;
  return {
    ...first,
    seed: differs(({ seed }) => seed) ? null : first.seed,
    findings,
    failingOrders: distinctOrders(reports.flatMap(({ failingOrders }) => failingOrders ?? [])),
    cost: { probes: total('probes'), testsRun: total('testsRun'), seconds: Math.round(10 * total('seconds')) / 10 },
    suite: first.suite && { tests: reports.reduce((sum, { suite }) => sum + Number(suite?.tests ?? 0), 0), failed },
    stopped:
      reports.find(({ stopped }) => stopped === 'interrupted')?.stopped ??
      reports.find(({ stopped }) => stopped)?.stopped,
    notes: [...new Set(reports.flatMap(({ notes }) => notes))],
    hunt: mergeSummaries(reports.flatMap(({ hunt }) => hunt ?? [])),
  };
}

/** The hunts of a monorepo's packages as one. */
function joinHunts(reports: Report[]): HuntSummary | undefined {
  const hunts = reports.flatMap(({ hunt }) => hunt ?? []);
  const sum = (count: (hunt: HuntSummary) => number): number => hunts.reduce((total, hunt) => total + count(hunt), 0);
  const isWhole = hunts.length === reports.length && hunts.every(({ suite }) => suite);
  const pairsOf = ({ tests }: HuntSummary): number => tests * (tests - 1);
  return (
    hunts[0] && {
      ...hunts[0],
      tests: sum(({ tests }) => tests),
      orders: sum(({ orders }) => orders),
      planned: sum(({ planned }) => planned),
      pairs: sum((hunt) => hunt.pairs * pairsOf(hunt)) / Math.max(1, sum(pairsOf)),
      suite: isWhole ? hunts.map(({ suite }) => suite).join(' ') : '',
      changed: hunts[0].changed && hunts.flatMap(({ changed = [] }) => changed),
    }
  );
}

/** The reports of several runs that one mtbisect has worked on. The runner is that of the first with a finding. */
export function joinReports(given: [Report, ...Report[]]): Report {
  const reports = withJoinedPatches(given);
  // The shards of a hunt have to agree on theirs.
  const main = reports.find(({ findings, hunt }) => findings.length > 0 && !hunt) ?? reports[0];
  const hunt = joinHunts(reports);
  const sum = (count: (report: Report) => number | undefined): number =>
    reports.reduce((total, report) => total + (count(report) ?? 0), 0);
  // Where one run has failed, the advice for one that has not would mislead.
  const isRed = reports.some(({ suite }) => suite?.failed);
  const untrue = [...(isRed ? ADVICE_WHEN_GREEN : []), ...(hunt?.changed?.length ? [NOTHING_CHANGED] : [])];
  const notes = reports.flatMap((report) => report.notes).filter((note) => !untrue.includes(note));
  return {
    ...main,
    seed: reports.every(({ seed }) => seed === main.seed) ? main.seed : null,
    findings: mergeFindings(reports.flatMap(({ findings }) => findings)),
    cost: {
      probes: sum(({ cost }) => cost.probes),
      testsRun: sum(({ cost }) => cost.testsRun),
      // Each report counts from the start of mtbisect.
      seconds: reports.at(-1)?.cost.seconds ?? 0,
    },
    suite: reports.some(({ suite }) => suite)
      ? {
          tests: sum(({ suite }) => suite?.tests),
          failed: sum(({ suite }) => suite?.failed),
          commandFailed: (!isRed && reports.some(({ suite }) => suite?.commandFailed)) || undefined,
        }
      : undefined,
    hunt,
    failingOrders: distinctOrders(reports.flatMap(({ failingOrders }) => failingOrders ?? [])),
    checks: main.checks && reports.flatMap(({ checks }) => checks ?? []),
    newFailures: main.newFailures && reports.flatMap(({ newFailures }) => newFailures ?? []),
    stopped: reports.findLast(({ stopped }) => stopped)?.stopped,
    notes: [...new Set(notes)],
  };
}
