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

interface Mended {
  draft: Draft;
  cures: Cure[];
}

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

  mend(start: Draft): Promise<Mended | undefined> {
    return this.search.ailment.investigation.diagnosis.verdict === 'brittle'
      ? this.mendBrittle(start)
      : this.mendPolluted(start);
  }

  /** The victims that a patch for other causes has mended too. */
  async curedBy(draft: Draft): Promise<Mended | undefined> {
    const { cures, flaw } = await this.checks.inWholeOrders(draft);
    if (flaw) return undefined;
    for (const proven of this.search.ailment.investigation.diagnosis.verdict === 'brittle' ? [] : this.search.proofs)
      if (await flawInLook(this.search.bench, proven, draft.actions, draft.ideas)) return undefined;
    return { draft, cures };
  }

  private async mendPolluted(start: Draft): Promise<Mended | undefined> {
    const { proofs, ailment } = this.search;
    const isReliedOn = ailment.explanations.some(({ reliedOnBy = [] }) => reliedOnBy.length > 0);
    let breaking: [Candidate, Failure[]] | undefined;
    let wholeChecks = 0;
    for await (const candidate of proofs[0] ? this.polluters.cleanUpsFor(proofs[0], start) : []) {
      const draft = await this.polluters.forAllPolluters(candidate.draft);
      const { cures, flaw, broken = [] } = await this.checks.inWholeOrders(draft);
      if (!flaw) return { draft, cures };
      this.search.turnDown(candidate.remedy, flaw);
      if (broken.length > 0 && broken.length <= FIX.relyingTests) breaking ??= [{ ...candidate, draft }, broken];
      if (++wholeChecks >= FIX.wholeChecks || (isReliedOn && breaking)) break;
    }
    return breaking && this.withSetUps(...breaking);
  }

  private async mendBrittle(start: Draft): Promise<Mended | undefined> {
    const [first, ...others] = this.search.ailment.victims.filter((one) => one.kind === 'test');
    let wholeChecks = 0;
    for await (const candidate of first ? this.setUps.setUpsFor(first, start) : []) {
      let bare = candidate.draft;
      const given = first && candidate.remedy ? [first] : [];
      for (const victim of others) {
        const found = await firstOf(this.setUps.setUpsFor(victim, bare));
        if (!found?.remedy || (await this.checks.inEditedFiles(found.draft))?.flaw) continue;
        bare = found.draft;
        given.push(victim);
      }
      let tidy = bare;
      for (const victim of given) tidy = await this.polluters.afterSetUp(victim, tidy);
      // Other tests may rely on the same state, and then it has to stay.
      for (const draft of new Set([tidy, bare])) {
        const { cures, flaw } = await this.checks.inWholeOrders(draft);
        if (!flaw) return { draft, cures };
        if (draft === bare) this.search.turnDown(candidate.remedy, flaw);
      }
      if (++wholeChecks >= FIX.wholeChecks) break;
    }
    return undefined;
  }

  /** Gives the tests that have relied on the leak a set-up of their own. */
  private async withSetUps({ draft: start, remedy }: Candidate, broken: Failure[]): Promise<Mended | undefined> {
    const culprits = accusedOf(this.search.ailment.investigation.diagnosis);
    let [draft, relying] = [start, broken];
    // The default order may show others than the failing one.
    for (let round = 0; round < 2 && relying.length > 0 && relying.length <= FIX.relyingTests; round += 1) {
      for (const victim of relying.filter((one): one is TestFailure => one.kind === 'test')) {
        const found = await firstOf(this.setUps.setUpsFor(victim, draft, culprits, culprits));
        if (!found) return undefined;
        draft = await this.polluters.afterSetUp(victim, found.draft);
      }
      const { cures, flaw, broken: more = [] } = await this.checks.inWholeOrders(draft);
      if (!flaw) return { draft, cures };
      if (round > 0) this.search.turnDown(remedy && { ...remedy, idea: 'set-up' }, flaw);
      relying = more;
    }
    return undefined;
  }
}
