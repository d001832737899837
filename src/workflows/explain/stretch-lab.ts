// The real side of search/leak-search.ts, for one stretch.

import type { SeenChange } from '../../model/leak.js';
import type { Stretch } from '../../protocol/job.cjs';
import type { LeakLab } from '../../search/leak-search.js';
import { PROBES_KEPT_BACK } from '../../search/policy.js';
import type { InspectedRun, LeakProbes, Surveyed } from './leak-probes.js';

export function undoneIn({ inspected }: InspectedRun, changes: SeenChange[]): SeenChange[] {
  const undone = new Set(inspected.undone);
  return changes.filter(({ id }) => undone.has(id));
}

export const idsOf = (changes: SeenChange[]): string[] => changes.map(({ id }) => id);

export class StretchLab implements LeakLab {
  /** The victim has kept its outcome under inspection, so it is not the inspection itself that cures. */
  hasControl = false;
  /** The most changes that one probe has undone. */
  mostUndone = 0;
  /** The changes whose undoing has last cured. */
  curing: SeenChange[] | undefined;
  private victimsOwn: Set<string> | undefined;

  constructor(
    private readonly probes: LeakProbes,
    private readonly surveyed: Surveyed,
    private readonly ofVictim: Stretch,
  ) {}

  hasProbes(): boolean {
    return this.probes.left >= PROBES_KEPT_BACK + this.probes.runsForProof;
  }

  async cure(changes: SeenChange[]): Promise<SeenChange[] | 'disturbs' | undefined> {
    let undone = changes;
    for (let runs = 0; runs < this.probes.runsForProof && undone.length > 0; runs += 1) {
      const run = await this.probes.inspect(this.surveyed, { task: 'undo', ids: idsOf(undone) });
      this.hasControl ||= this.probes.isUnchanged(run);
      undone = undoneIn(run, undone);
      this.mostUndone = Math.max(this.mostUndone, undone.length);
      if (!this.probes.isCured(run)) return this.probes.isUnchanged(run) ? undefined : 'disturbs';
    }
    if (undone.length > 0) this.curing = undone;
    return undone;
  }

  async withoutVictimsOwn(changes: SeenChange[]): Promise<SeenChange[]> {
    this.victimsOwn ??= await this.labelsOfVictim();
    return changes.filter(({ label }) => !this.victimsOwn?.has(label));
  }

  /** Always a whole look: a redirect that it missed would be undone. */
  private async labelsOfVictim(): Promise<Set<string>> {
    const control = { ...this.surveyed, stretch: this.ofVictim };
    const { inspected } = await this.probes.inspect(
      control,
      { task: 'look', undo: false },
      {},
      this.probes.controlPlan,
    );
    return new Set(inspected.changes.map(({ label }) => label));
  }
}
