// The real side of search/leak-search.ts, for one stretch.

import type { Run } from '../../model/run.js';
import type { Change, Stretch } from '../../protocol/job.cjs';
import type { FoundLeak, LeakLab } from '../../search/leak-search.js';
import type { LeakProbes, Surveyed } from './leak-probes.js';

/** For the confirmation, the trace and the further victims. */
const PROBES_KEPT_BACK = 3;

export function undoneIn({ inspected }: Run, changes: Change[]): Change[] {
  const undone = new Set(inspected.undone);
  return changes.filter(({ id }) => undone.has(id));
}

export const idsOf = (changes: Change[]): string[] => changes.map(({ id }) => id);

export class StretchLab implements LeakLab {
  /** The victim has kept its outcome under inspection, so it is not the inspection itself that cures. */
  hasControl = false;
  /** The most changes that one probe has undone. */
  mostUndone = 0;
  private readonly probes: LeakProbes;
  private readonly surveyed: Surveyed;
  private readonly ofVictim: Stretch;

  constructor(probes: LeakProbes, surveyed: Surveyed, ofVictim: Stretch) {
    this.probes = probes;
    this.surveyed = surveyed;
    this.ofVictim = ofVictim;
  }

  hasProbes(): boolean {
    return this.probes.left >= PROBES_KEPT_BACK + this.probes.runsForProof;
  }

  async cure(changes: Change[]): Promise<Change[] | undefined> {
    let undone = changes;
    for (let runs = 0; runs < this.probes.runsForProof && undone.length > 0; runs += 1) {
      const run = await this.probes.attempt(this.surveyed, { task: 'undo', ids: idsOf(undone) });
      this.hasControl ||= this.probes.isUnchanged(run);
      undone = undoneIn(run, undone);
      this.mostUndone = Math.max(this.mostUndone, undone.length);
      if (!this.probes.isCured(run)) return undefined;
    }
    return undone;
  }

  /** Whether one more run shows the same. */
  async confirms({ changes }: FoundLeak): Promise<boolean> {
    const run = await this.probes.attempt(this.surveyed, { task: 'undo', ids: idsOf(changes) });
    return this.probes.isCured(run) && undoneIn(run, changes).length === changes.length;
  }

  async withoutVictimsOwn(changes: Change[]): Promise<Change[]> {
    const control = { ...this.surveyed, stretch: this.ofVictim };
    const { inspected } = await this.probes.attempt(control, { task: 'look', undo: false }, this.probes.controlPlan);
    const anyway = new Set(inspected.changes.map(({ label }) => label));
    return changes.filter(({ label }) => !anyway.has(label));
  }
}
