// What the runs of `verify` have shown of each finding, and the status that follows from that.

import { crashOf, type Failure, failuresOf } from '../../model/failure.js';
import type { Check, Culprit } from '../../model/finding.js';
import type { RunRecord } from '../../model/run.js';
import type { Places } from './places.js';
import type { Reported } from './reruns.js';

/** Where a victim ran: in a whole order, or with only the tests of its finding. */
type Setting = 'order' | 'own';

export interface Shown {
  /** Its latest message in each setting. */
  failed: Partial<Record<Setting, string>>;
  passedOwn?: boolean;
  absent?: boolean;
  missing?: Culprit;
}

export function checkOf({ victim }: Reported, { failed, passedOwn, absent, missing }: Shown): Check {
  if (failed.own !== undefined) return { victim, status: 'still-fails', failure: failed.own };
  if (failed.order !== undefined)
    return { victim, status: passedOwn ? 'fails-in-order' : 'still-fails', failure: failed.order };
  if (absent) return { victim, status: 'did-not-run' };
  return missing ? { victim, status: 'did-not-run', missing } : { victim, status: 'gone' };
}

export class Outcomes {
  private readonly shown = new Map<Reported, Shown>();

  of(finding: Reported): Shown {
    const shown = this.shown.get(finding) ?? { failed: {} };
    this.shown.set(finding, shown);
    return shown;
  }

  /** Notes what a run shows of these findings, and gives its other failures. */
  note(run: RunRecord, places: Places, findings: Reported[], setting: Setting): Failure[] {
    const failures = failuresOf(run).concat(crashOf(run, false) ?? []);
    const own = findings.map((finding) => {
      const [shown, outcome] = [this.of(finding), places.outcomeOf(finding.victim, run, failures)];
      if (typeof outcome === 'object') shown.failed[setting] = outcome.message;
      shown.absent ||= outcome === 'absent';
      shown.passedOwn ||= setting === 'own' && outcome === 'passed';
      return outcome;
    });
    return failures.filter((failure) => !own.includes(failure));
  }

  /** A victim that passes because its culprit is gone, skipped or does not load shows no mending. */
  noteCulprits(run: RunRecord, places: Places, finding: Reported): void {
    const { culprits, otherCulprits = [] } = finding;
    this.of(finding).missing ??= [culprits, ...otherCulprits].flat().find((culprit) => !places.hasRun(culprit, run));
  }
}
