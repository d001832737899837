// Drafts with which a victim passes after its polluters, and the leaked state is clean.

import { type Action, isHooked } from '../../mending/actions.js';
import { cleanUps } from '../../mending/remedies/clean-ups.js';
import { holds } from '../../mending/tree.js';
import type { TestFailure } from '../../model/failure.js';
import { type Suspect, testSuspect } from '../../model/suspect.js';
import { projectPath } from '../../project/open-project.js';
import { FIX } from '../../search/policy.js';
import { isSameState } from '../../text/labels.js';
import { explain, type Proven } from '../explain/explain.js';
import type { Investigation } from '../isolate/isolate.js';
import { stretchOf } from '../lab/survey.js';
import { pollutionOf, type Writer } from './cases.js';
import { type Candidate, type Draft, firstOf, type PatchSearch } from './search.js';
import { maySweep } from './sweeping.js';
import { flawInLook, Reproduction } from './trial.js';

export class PolluterDrafts {
  private readonly furtherProofs = new Map<Investigation, Proven | undefined>();

  constructor(private readonly search: PatchSearch) {}

  cleanUpsFor(proven: Writer, start: Draft): AsyncIterable<Candidate> {
    const { bench, tools, ailment } = this.search;
    const { experiment, diagnosis } = proven.subject;
    const isLead = experiment === ailment.investigation.experiment && diagnosis === ailment.investigation.diagnosis;
    const reproduction = isLead
      ? this.search.reproductionOf(experiment.victim)
      : new Reproduction(bench, experiment, diagnosis.culprits);
    const cleaner = ailment.explanations.flatMap(({ notes }) => notes).find((note) => note.code === 'cleaner');
    const pollution = pollutionOf(
      bench,
      proven,
      cleaner && { ...cleaner, file: projectPath(tools.open, cleaner.file) },
    );
    return this.search.passing(
      start,
      pollution ? cleanUps({ ...pollution, maySweep: maySweep(tools, bench, proven) }) : [],
      async ({ patch, actions, ideas }) =>
        (await reproduction.flawIn(patch)) ?? flawInLook(bench, proven, actions, ideas),
      proven.isCopied ? FIX.candidatesAfterSetUp : FIX.candidates,
    );
  }

  /** Also for the other leaks of the culprits, the further polluters, and the other places that leave the same state. */
  async forAllPolluters(start: Draft): Promise<Draft> {
    let draft = start;
    const cover = async (proven: Proven): Promise<void> => {
      draft = (await firstOf(this.cleanUpsFor(proven, draft)))?.draft ?? draft;
    };
    for (const proven of this.search.proofs.slice(1)) await cover(proven);
    for (const investigation of this.search.ailment.further) {
      const { experiment, diagnosis } = investigation;
      if (
        !this.search.hasProbes ||
        !(await new Reproduction(this.search.bench, experiment, diagnosis.culprits).flawIn(draft.patch))
      )
        continue;
      const proven = await this.proofOf(investigation);
      if (proven) await cover(proven);
    }
    for (const proven of this.search.proofs.flatMap(ofOtherWriters))
      if (this.search.hasProbes && !this.isHookedAround(proven, draft)) await cover(proven);
    return draft;
  }

  /** A set-up makes the write of its setter, and would leak as that does. The draft as it is, if no clean-up is found. */
  async afterSetUp(failure: TestFailure, start: Draft): Promise<Draft> {
    const [proven] = this.search.proofs;
    if (!proven) return start;
    const { subject } = proven;
    const culprit = testSuspect(failure.test);
    const isBrittle = subject.diagnosis.verdict === 'brittle';
    const experiment = isBrittle ? this.search.experimentOn(failure) : subject.experiment;
    const copy = asWriter({ ...proven, subject: { ...subject, experiment } }, culprit, isBrittle ? [] : [culprit]);
    return (await firstOf(this.cleanUpsFor({ ...copy, isCopied: true }, start)))?.draft ?? start;
  }

  private async proofOf(investigation: Investigation): Promise<Proven | undefined> {
    if (!this.furtherProofs.has(investigation)) {
      const tools = { ...this.search.tools, settings: { ...this.search.tools.settings, all: false } };
      const explanation = await firstOf(explain(tools, investigation, [], new Map()));
      for (const secret of explanation?.secrets ?? []) this.search.bench.secrets.add(secret);
      this.furtherProofs.set(investigation, explanation?.proven);
    }
    return this.furtherProofs.get(investigation);
  }

  /** Whether the hook that has been seen to clean up after the culprit runs after this writer too. */
  private isHookedAround({ wrote: [line], proof }: Proven, { actions }: Draft): boolean {
    const [writer, culprit] = [
      line && this.search.bench.placeAt(line),
      this.search.proofs[0] && this.search.bench.placeOf(this.search.proofs[0].proof.culprit),
    ];
    const isAround = (action: Action): boolean =>
      isHooked(action) &&
      action.scope === 'Each' &&
      [writer, culprit].every((place) => place?.source === action.source && holds(action.group.node, place.owner.node));
    return proof.culprit.kind === 'test' && actions.some(isAround);
  }
}

/** The same leak with another culprit. `culprits` are what runs before the victim. */
function asWriter(proven: Proven, culprit: Suspect, culprits: Suspect[]): Proven {
  const { subject, proof } = proven;
  return {
    ...{ ...proven, writers: [] },
    subject: { ...subject, diagnosis: { ...subject.diagnosis, culprits, unaccused: [] } },
    proof: { ...proof, culprit, surveyed: { stretch: stretchOf(culprit), survey: [] } },
  };
}

function ofOtherWriters(proven: Proven): Proven[] {
  return proven.writers.map(({ suspect, label, at }) => {
    const changes = proven.changes.filter((change) => isSameState(change.label, label));
    return { ...asWriter(proven, suspect, [suspect]), changes, wrote: changes.map(({ id }) => ({ id, ...at })) };
  });
}
