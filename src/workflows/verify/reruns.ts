// Which findings `verify` can rerun in one probe, without one of them hiding that another still fails.

import type { Culprit, Finding } from '../../model/finding.js';
import { RUNS_TO_CATCH_RARE_FLAKES } from '../../search/policy.js';
import { runsToSee } from '../../search/statistics.js';

/** A finding as a report has it. */
export type Reported = Pick<
  Finding,
  'verdict' | 'victim' | 'culprits' | 'bystanders' | 'otherCulprits' | 'evidence' | 'sharedWith'
>;

export interface Rerun {
  before: Culprit[];
  findings: Reported[];
  times: number;
  /** Its victims can reach one another, so they run in both orders. */
  isMixed: boolean;
}

export interface Circumstances {
  /** Whether it has failed in the whole order, so that it is not gone in any case. */
  hasFailed(finding: Reported): boolean;
  /** No test can reach one of another file. */
  filesAreApart: boolean;
}

/** As often as it takes to see a failure of the rate that the finding had. */
function timesFor({ verdict, evidence }: Reported): number {
  const { runs, failed } = verdict === 'polluted' ? evidence.withCulprits : evidence.alone;
  return failed === 0 ? 1 : Math.min(RUNS_TO_CATCH_RARE_FLAKES, runsToSee(failed / runs));
}

const filesOf = ({ before, findings }: Rerun): string[] =>
  [...before, ...findings.map(({ victim }) => victim)].map(({ file }) => file);

function joined(left: Rerun, right: Rerun): Rerun {
  return {
    before: [...new Set([...left.before, ...right.before])],
    findings: [...left.findings, ...right.findings],
    times: left.times,
    isMixed: left.isMixed || right.isMixed,
  };
}

/** Reruns that each keep to files of their own go side by side. One that needs two files has reached from one to the other. */
function sideBySide(reruns: Rerun[]): Rerun[] {
  const mayJoin = (rerun: Rerun): boolean =>
    new Set(filesOf(rerun)).size === 1 && rerun.findings.every(({ victim }) => !victim.kind);
  const packed: Rerun[] = [];
  for (const rerun of reruns.filter(mayJoin)) {
    const [file = ''] = filesOf(rerun);
    const at = packed.findIndex((other) => other.times === rerun.times && !filesOf(other).includes(file));
    const other = packed[at];
    if (other) packed[at] = joined(other, rerun);
    else packed.push(rerun);
  }
  return [...packed, ...reruns.filter((rerun) => !mayJoin(rerun))];
}

/** Victims that shared their probes share these too. So do the flaky tests, and those that are known to fail still. */
export function rerunsOf(findings: Reported[], { hasFailed, filesAreApart }: Circumstances): Rerun[] {
  const reruns = new Map<unknown, Rerun>();
  for (const finding of findings.filter(({ verdict }) => verdict !== 'race' && verdict !== 'inconclusive')) {
    const { verdict, victim, culprits, bystanders, otherCulprits, sharedWith } = finding;
    const lists = verdict === 'polluted' ? [[...culprits, ...(bystanders ?? [])], ...(otherCulprits ?? [])] : [[]];
    const needsNoOrder = verdict === 'flaky' || (verdict === 'fails-alone' && hasFailed(finding));
    for (const before of lists) {
      const key = sharedWith || (needsNoOrder && !victim.kind) ? JSON.stringify([verdict, victim.kind, before]) : {};
      const { findings: earlier = [], times = 1 } = reruns.get(key) ?? {};
      const all = [...earlier, finding];
      reruns.set(key, { before, findings: all, times: Math.max(times, timesFor(finding)), isMixed: all.length > 1 });
    }
  }
  return filesAreApart ? sideBySide([...reruns.values()]) : [...reruns.values()];
}
