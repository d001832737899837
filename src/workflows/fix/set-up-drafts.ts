// Drafts with which a test passes by a set-up of its own.

import { type SetUp, setUps } from '../../mending/remedies/set-ups.js';
import type { Failure } from '../../model/failure.js';
import type { Flaw } from '../../model/fix.js';
import type { Suspect } from '../../model/suspect.js';
import { FIX } from '../../search/policy.js';
import { relianceOf } from './cases.js';
import type { Candidate, Draft, PatchSearch } from './search.js';
import { Reproduction } from './trial.js';

export class SetUpDrafts {
  constructor(private readonly search: PatchSearch) {}

  /** `before` is what runs before the test as it is checked: nothing, unless it passes after other tests only. */
  async *setUpsFor(
    victim: Failure,
    start: Draft,
    setters = this.search.ailment.investigation.diagnosis.culprits,
    before: Suspect[] = [],
  ): AsyncIterable<Candidate> {
    if (victim.kind !== 'test') return;
    const others = this.search.ailment.victims.flatMap((one) =>
      one.kind === 'test' && before.length === 0 ? one.test : [],
    );
    const reliance = relianceOf(this.search.bench, victim.test, others, setters, this.search.proofs);
    const reproduction =
      before.length > 0
        ? new Reproduction(this.search.bench, this.search.experimentOn(victim), before)
        : this.search.reproductionOf(victim);
    const afterSetters = new Reproduction(this.search.bench, this.search.experimentOn(victim), setters);
    const flawIn = async ({ patch }: Draft): Promise<Flaw | undefined> =>
      (await reproduction.flawIn(patch)) ?? (before.length > 0 ? undefined : afterSetters.flawIn(patch));
    for await (const found of this.search.passing(start, reliance ? setUps(reliance) : [], flawIn)) {
      const { draft, remedy } = found.remedy
        ? await this.smallest(start, found.remedy, found.draft, reproduction)
        : found;
      if (remedy && remedy.lines > FIX.linesOfASetUp) this.search.turnDown(remedy, { what: 'too-long' });
      else yield { draft, remedy };
    }
  }

  /** Drops each statement that the test does without, from the last. */
  private async smallest(
    start: Draft,
    whole: SetUp,
    passed: Draft,
    reproduction: Reproduction,
  ): Promise<{ draft: Draft; remedy: SetUp }> {
    let [remedy, draft, kept] = [whole, passed, 0];
    for (let count = 0; count < FIX.statementsDropped; count += 1) {
      const smaller = remedy.smaller()[kept];
      const next = smaller && this.search.extended(start, smaller);
      if (!smaller || !next) break;
      if (await reproduction.flawIn(next.patch)) kept += 1;
      else [remedy, draft] = [smaller, next];
    }
    return { draft, remedy };
  }
}
