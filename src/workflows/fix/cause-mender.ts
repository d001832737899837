// Searches for the actions that mend one cause, on top of those for earlier ones. Each check is made only once the
// cheaper ones have passed: the reproduction, a look, the edited files, and then the whole orders.

import type { Failure, TestFailure } from '../../model/failure.js';
import { FIX } from '../../search/policy.js';
import { accusedOf } from '../../search/verdict.js';
import { PolluterDrafts } from './polluter-drafts.js';

import { type Candidate, type Cure, type Draft, firstOf, type PatchSearch } from './search.js';
import { SetUpDrafts } from './set-up-drafts.js';
import { flawInLook } from './trial.js';
import type { WholeChecks } from './whole-checks.js';

export class CauseMender {
  private readonly polluters: PolluterDrafts;
  private readonly setUps: SetUpDrafts;

  constructor(
    private readonly search: PatchSearch,
    private readonly checks: WholeChecks,
  ) {
    this.polluters = new PolluterDrafts(search);
    this.setUps = new SetUpDrafts(search);
  }

  async mend(start: Draft): Promise<{ draft: Draft; cures: Cure[] } | undefined> {
    const isBrittle = this.search.ailment.investigation.diagnosis.verdict === 'brittle';
    const [first] = this.search.proofs;
    const candidates = isBrittle
      ? this.setUps.setUpsFor(this.search.ailment.victims[0] as Failure, start)
      : first
        ? this.polluters.cleanUpsFor(first, start)
        : [];
    const breaking: [Candidate, Failure[]][] = [];
    let wholeChecks = 0;
    for await (const candidate of candidates) {
      const draft = await (isBrittle
        ? this.forAllVictims(candidate.draft)
        : this.polluters.forAllPolluters(candidate.draft));
      const { cures, flaw, broken = [] } = await this.checks.inWholeOrders(draft);
      if (!flaw) return { draft, cures };
      this.search.turnDown(candidate.remedy, flaw);
      if (!isBrittle && broken.length > 0 && broken.length <= FIX.relyingTests)
        breaking.push([{ ...candidate, draft }, broken]);
      const isReliedOn = this.search.ailment.explanations.some(({ reliedOnBy = [] }) => reliedOnBy.length > 0);
      if (++wholeChecks >= FIX.wholeChecks || (isReliedOn && breaking.length > 0)) break;
    }
    const [[candidate, broken] = []] = breaking;
    return candidate && broken && this.withSetUps(candidate, broken);
  }

  /** The victims that a patch for other causes has mended too. */
  async curedBy(draft: Draft): Promise<{ draft: Draft; cures: Cure[] } | undefined> {
    const { cures, flaw } = await this.checks.inWholeOrders(draft);
    if (flaw) return undefined;
    for (const proven of this.search.ailment.investigation.diagnosis.verdict === 'brittle' ? [] : this.search.proofs)
      if (await flawInLook(this.search.bench, proven, draft.actions, draft.ideas)) return undefined;
    return { draft, cures };
  }

  private async forAllVictims(start: Draft): Promise<Draft> {
    let draft = start;
    for (const victim of this.search.ailment.victims.slice(1)) {
      const found = await firstOf(this.setUps.setUpsFor(victim, draft));
      if (found && !(await this.checks.inEditedFiles(found.draft))?.flaw) draft = found.draft;
    }
    return draft;
  }

  /** Gives the tests that have relied on the leak a set-up of their own. */
  private async withSetUps(
    { draft: start, remedy }: Candidate,
    broken: Failure[],
  ): Promise<{ draft: Draft; cures: Cure[] } | undefined> {
    const culprits = accusedOf(this.search.ailment.investigation.diagnosis);
    let [draft, relying] = [start, broken];
    // The default order may show others than the failing one.
    for (let round = 0; round < 2 && relying.length > 0 && relying.length <= FIX.relyingTests; round += 1) {
      for (const victim of relying.filter((one): one is TestFailure => one.kind === 'test')) {
        const found = await firstOf(this.setUps.setUpsFor(victim, draft, culprits, culprits));
        if (!found) return undefined;
        draft = found.draft;
      }
      const { cures, flaw, broken: more = [] } = await this.checks.inWholeOrders(draft);
      if (!flaw) return { draft, cures };
      if (round > 0) this.search.turnDown(remedy && { ...remedy, idea: 'set-up' }, flaw);
      relying = more;
    }
    return undefined;
  }
}
