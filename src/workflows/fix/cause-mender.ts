// Searches for the actions that mend one cause, on top of those for earlier ones. Each check is made only once the
// cheaper ones have passed: the reproduction, a look, the edited files, and then the whole orders.

import { type Action, isHooked } from '../../mending/actions.js';
import type { Remedy } from '../../mending/remedies/case.js';
import { cleanUps } from '../../mending/remedies/clean-ups.js';
import { type SetUp, setUps } from '../../mending/remedies/set-ups.js';
import { holds } from '../../mending/tree.js';
import { type Failure, failureKey, type TestFailure } from '../../model/failure.js';
import type { Attempt, Flaw, Idea, PatchedFiles } from '../../model/fix.js';
import { passesOf } from '../../model/run.js';
import type { Suspect } from '../../model/suspect.js';
import { digest } from '../../probe/journal.js';
import { projectPath } from '../../project/open-project.js';
import { FIX } from '../../search/policy.js';
import { accusedOf } from '../../search/verdict.js';
import { isSameState } from '../../text/labels.js';
import { type Explanation, explain, type Proven } from '../explain/explain.js';
import { LeakProbes } from '../explain/leak-probes.js';
import type { Investigation } from '../isolate/isolate.js';
import type { Experiment } from '../lab/experiment.js';
import type { FailingRun } from '../lab/failing-run.js';
import { sharedPlan } from '../lab/shared-plan.js';
import { stretchOf } from '../lab/survey.js';
import { pollutionOf, relianceOf } from './cases.js';
import { type Compared, Comparison } from './comparison.js';
import { hasPassed, type Orders, type OrderTools } from './orders.js';
import { maySweep } from './sweeping.js';
import { flawInLook, Reproduction, runPatched } from './trial.js';
import type { Workbench } from './workbench.js';

/** A cause, as the earlier stages have left it. */
export interface Ailment {
  investigation: Investigation;
  /** The one that was searched for comes first. */
  victims: Failure[];
  explanations: Explanation[];
  /** The further polluters of its victims. */
  further: Investigation[];
}

export interface Draft {
  actions: Action[];
  patch: PatchedFiles;
  ideas: Idea[];
}

/** What a mended victim has to keep passing in. */
export interface Cure {
  victim: Failure;
  reproduction: Reproduction;
  order: Comparison;
  /** It was first seen to pass with this one. */
  patch: PatchedFiles;
}

/** A draft that has passed the cheap checks, and the remedy that it has gained. */
interface Candidate {
  draft: Draft;
  remedy?: Remedy;
}

export class CauseMender {
  readonly tried: Attempt[] = [];
  private readonly lastProbe: number;
  private readonly reproductions = new Map<Failure, Reproduction>();

  /** `cures` are those of the earlier causes. */
  constructor(
    private readonly tools: OrderTools,
    private readonly bench: Workbench,
    private readonly orders: Orders,
    private readonly run: FailingRun,
    private readonly ailment: Ailment,
    private readonly cures: Cure[],
  ) {
    this.lastProbe =
      tools.prober.cost.probes + FIX.probes + FIX.probesForEachMore * (ailment.victims.length + ailment.further.length);
  }

  async mend(start: Draft): Promise<{ draft: Draft; cures: Cure[] } | undefined> {
    const isBrittle = this.ailment.investigation.diagnosis.verdict === 'brittle';
    const [first] = this.proofs;
    const candidates = isBrittle
      ? this.setUpsFor(this.ailment.victims[0] as Failure, start)
      : first
        ? this.cleanUpsFor(first, start)
        : [];
    const breaking: [Candidate, Failure[]][] = [];
    let wholeChecks = 0;
    for await (const candidate of candidates) {
      const draft = await (isBrittle ? this.forAllVictims(candidate.draft) : this.forAllPolluters(candidate.draft));
      const { cures, flaw, broken = [] } = await this.inWholeOrders(draft);
      if (!flaw) return { draft, cures };
      this.turnDown(candidate.remedy, flaw);
      if (!isBrittle && broken.length > 0 && broken.length <= FIX.relyingTests)
        breaking.push([{ ...candidate, draft }, broken]);
      const isReliedOn = this.ailment.explanations.some(({ reliedOnBy = [] }) => reliedOnBy.length > 0);
      if (++wholeChecks >= FIX.wholeChecks || (isReliedOn && breaking.length > 0)) break;
    }
    const [[candidate, broken] = []] = breaking;
    return candidate && broken && this.withSetUps(candidate, broken);
  }

  /** The victims that a patch for other causes has mended too. */
  async curedBy(draft: Draft): Promise<{ draft: Draft; cures: Cure[] } | undefined> {
    const { cures, flaw } = await this.inWholeOrders(draft);
    if (flaw) return undefined;
    for (const proven of this.ailment.investigation.diagnosis.verdict === 'brittle' ? [] : this.proofs)
      if (await flawInLook(this.bench, proven, draft.actions, draft.ideas)) return undefined;
    return { draft, cures };
  }

  private get proofs(): Proven[] {
    return this.ailment.explanations.flatMap(({ proven }) => proven ?? []);
  }

  private get hasProbes(): boolean {
    return this.tools.prober.cost.probes < this.lastProbe;
  }

  private turnDown(remedy: Remedy | undefined, flaw: Flaw): void {
    const masked = flaw.what === 'breaks' ? { ...flaw, failure: this.bench.masked(flaw.failure) } : flaw;
    if (remedy) this.tried.push({ idea: remedy.idea, code: this.bench.masked(remedy.code), flaw: masked });
  }

  private experimentOn(victim: Failure): Experiment {
    const { experiment } = this.ailment.investigation;
    return victim.kind === 'test' && victim !== experiment.victim
      ? { ...experiment, victim, end: { file: victim.file, step: victim.test } }
      : experiment;
  }

  /** A brittle test fails alone, and a polluted one after the culprits. */
  private reproductionOf(victim: Failure): Reproduction {
    const { investigation } = this.ailment;
    const { verdict, culprits } = investigation.diagnosis;
    const { runsForProof } = new LeakProbes(investigation, []);
    const made =
      this.reproductions.get(victim) ??
      new Reproduction(this.bench, this.experimentOn(victim), verdict === 'brittle' ? [] : culprits, runsForProof);
    this.reproductions.set(victim, made);
    return made;
  }

  /** The draft itself if it passes already; and then with each remedy that makes it pass. */
  private async *passing<One extends Remedy>(
    start: Draft,
    remedies: AsyncIterable<One> | Iterable<One>,
    flawIn: (draft: Draft) => Promise<Flaw | undefined>,
  ): AsyncIterable<{ draft: Draft; remedy?: One }> {
    if (start.actions.length > 0 && !(await flawIn(start))) yield { draft: start };
    const seen = new Set([digest(start.patch)]);
    for await (const remedy of remedies) {
      if (!this.hasProbes || seen.size > FIX.candidates) return;
      const draft = this.extended(start, remedy);
      if (!draft || seen.has(digest(draft.patch))) continue;
      seen.add(digest(draft.patch));
      this.tools.progress.show({ type: 'phase', code: 'trying-patch' });
      const flaw = this.bench.givesAway(draft.patch) ? ({ what: 'holds-secret' } as const) : await flawIn(draft);
      if (flaw) this.turnDown(remedy, flaw);
      else yield { draft, remedy };
    }
  }

  private extended(draft: Draft, { actions: more, idea }: Remedy): Draft | undefined {
    const actions = [...draft.actions, ...more];
    const patch = this.bench.patchOf(actions);
    return patch && { actions, patch, ideas: [...draft.ideas, idea] };
  }

  private cleanUpsFor(proven: Proven, start: Draft): AsyncIterable<Candidate> {
    const { bench, tools, ailment } = this;
    const { experiment, diagnosis } = proven.subject;
    const isLead = experiment === ailment.investigation.experiment && diagnosis === ailment.investigation.diagnosis;
    const reproduction = isLead
      ? this.reproductionOf(experiment.victim)
      : new Reproduction(bench, experiment, diagnosis.culprits);
    const cleaner = ailment.explanations.flatMap(({ notes }) => notes).find((note) => note.code === 'cleaner');
    const pollution = pollutionOf(
      bench,
      proven,
      cleaner && { ...cleaner, file: projectPath(tools.open, cleaner.file) },
    );
    return this.passing(
      start,
      pollution ? cleanUps({ ...pollution, maySweep: maySweep(tools, bench, proven) }) : [],
      async ({ patch, actions, ideas }) =>
        (await reproduction.flawIn(patch)) ?? flawInLook(bench, proven, actions, ideas),
    );
  }

  /** `before` is what runs before the test as it is checked: nothing, unless it passes after other tests only. */
  private async *setUpsFor(
    victim: Failure,
    start: Draft,
    setters = this.ailment.investigation.diagnosis.culprits,
    before: Suspect[] = [],
  ): AsyncIterable<Candidate> {
    if (victim.kind !== 'test') return;
    const others = this.ailment.victims.flatMap((one) => (one.kind === 'test' && before.length === 0 ? one.test : []));
    const reliance = relianceOf(this.bench, victim.test, others, setters, this.proofs);
    const reproduction =
      before.length > 0 ? new Reproduction(this.bench, this.experimentOn(victim), before) : this.reproductionOf(victim);
    const afterSetters = new Reproduction(this.bench, this.experimentOn(victim), setters);
    const flawIn = async ({ patch }: Draft): Promise<Flaw | undefined> =>
      (await reproduction.flawIn(patch)) ?? (before.length > 0 ? undefined : afterSetters.flawIn(patch));
    for await (const found of this.passing(start, reliance ? setUps(reliance) : [], flawIn))
      yield found.remedy ? await this.smallest(start, found.remedy, found.draft, reproduction) : found;
  }

  /** Drops each statement that the test does without, from the last. */
  private async smallest(start: Draft, whole: SetUp, passed: Draft, reproduction: Reproduction): Promise<Candidate> {
    let [remedy, draft, kept] = [whole, passed, 0];
    for (let count = 0; count < FIX.statementsDropped; count += 1) {
      const smaller = remedy.smaller()[kept];
      const next = smaller && this.extended(start, smaller);
      if (!smaller || !next) break;
      if (await reproduction.flawIn(next.patch)) kept += 1;
      else [remedy, draft] = [smaller, next];
    }
    return { draft, remedy };
  }

  private async forAllVictims(start: Draft): Promise<Draft> {
    let draft = start;
    for (const victim of this.ailment.victims.slice(1)) {
      const found = await firstOf(this.setUpsFor(victim, draft));
      if (found && !(await this.inEditedFiles(found.draft))?.flaw) draft = found.draft;
    }
    return draft;
  }

  /** Also for the other leaks of the culprits, the further polluters, and the other places that leave the same state. */
  private async forAllPolluters(start: Draft): Promise<Draft> {
    let draft = start;
    const cover = async (proven: Proven): Promise<void> => {
      draft = (await firstOf(this.cleanUpsFor(proven, draft)))?.draft ?? draft;
    };
    for (const proven of this.proofs.slice(1)) await cover(proven);
    for (const investigation of this.ailment.further) {
      const { experiment, diagnosis } = investigation;
      if (!this.hasProbes || !(await new Reproduction(this.bench, experiment, diagnosis.culprits).flawIn(draft.patch)))
        continue;
      const proven = await this.proofOf(investigation);
      if (proven) await cover(proven);
    }
    for (const proven of this.proofs.flatMap(ofOtherWriters))
      if (this.hasProbes && !this.isHookedAround(proven, draft)) await cover(proven);
    return draft;
  }

  private readonly furtherProofs = new Map<Investigation, Proven | undefined>();

  private async proofOf(investigation: Investigation): Promise<Proven | undefined> {
    if (!this.furtherProofs.has(investigation)) {
      const tools = { ...this.tools, settings: { ...this.tools.settings, all: false } };
      const explanation = await firstOf(explain(tools, investigation, [], new Map()));
      for (const secret of explanation?.secrets ?? []) this.bench.secrets.add(secret);
      this.furtherProofs.set(investigation, explanation?.proven);
    }
    return this.furtherProofs.get(investigation);
  }

  /** Whether the hook that has been seen to clean up after the culprit runs after this writer too. */
  private isHookedAround({ wrote: [line], proof }: Proven, { actions }: Draft): boolean {
    const [writer, culprit] = [
      line && this.bench.placeAt(line),
      this.proofs[0] && this.bench.placeOf(this.proofs[0].proof.culprit),
    ];
    const isAround = (action: Action): boolean =>
      isHooked(action) &&
      action.scope === 'Each' &&
      [writer, culprit].every((place) => place?.source === action.source && holds(action.group.node, place.owner.node));
    return proof.culprit.kind === 'test' && actions.some(isAround);
  }

  private readonly ofFiles = new Map<string, Comparison>();

  /** The tests of the edited files, in the failing order. A patch must not rest on what another file has loaded. */
  private async inEditedFiles({ patch }: Draft): Promise<Compared | undefined> {
    const { history, planner } = this.run;
    const tests = history.tests(({ test, status }) => test.file in patch && status !== 'skipped');
    const last = tests.at(-1);
    if (!last) return undefined;
    const [plan, key] = [planner.plan(tests, { file: last.file }), Object.keys(patch).sort().join()];
    const { experiment } = this.ailment.investigation;
    const comparison =
      this.ofFiles.get(key) ?? new Comparison((own) => runPatched(this.bench, experiment, plan, own), tests.length);
    this.ofFiles.set(key, comparison);
    return comparison.with(patch);
  }

  private async inWholeOrders(draft: Draft): Promise<{ cures: Cure[]; flaw?: Flaw; broken?: Failure[] }> {
    const { investigation, victims } = this.ailment;
    const { restore } = investigation.experiment.method;
    const [order, usual] = [this.orders.failing(this.run, restore), this.orders.usual(this.run, restore)];
    const near = this.run.history.files.every((file) => file in draft.patch)
      ? undefined
      : await this.inEditedFiles(draft);
    if (near?.flaw) return { ...near, cures: [] };
    const inOrder = await order.with(draft.patch);
    if (inOrder.flaw) return { ...inOrder, cures: [] };
    const relapses = this.cures.some((cure) => cure.order === order && !hasPassed(cure.victim, inOrder));
    const passed = victims.filter((victim) => hasPassed(victim, inOrder));
    if (relapses || passed.length === 0) return { cures: [], flaw: { what: 'fails-in-order' } };
    const cures = (await this.reproduced(passed, draft.patch)).map((victim) => ({
      victim,
      order,
      patch: draft.patch,
      reproduction: this.reproductionOf(victim),
    }));
    return cures.length > 0 ? { ...(await usual.with(draft.patch)), cures } : { cures, flaw: { what: 'still-fails' } };
  }

  /** Those whose reproduction passes: that of the first in a new process, as its command would run. */
  private async reproduced([first, ...others]: Failure[], patch: PatchedFiles): Promise<Failure[]> {
    const { experiment, diagnosis } = this.ailment.investigation;
    const passed = first && !(await this.reproductionOf(first).flawIn(patch, 'cold')) ? [first] : [];
    if (diagnosis.verdict === 'brittle') {
      for (const victim of others) if (!(await this.reproductionOf(victim).flawIn(patch))) passed.push(victim);
      return passed;
    }
    if (others.length === 0) return passed;
    const run = await runPatched(this.bench, experiment, sharedPlan(experiment.run, diagnosis.culprits, others), patch);
    return [...passed, ...others.filter((victim) => passesOf(run).has(failureKey(victim)))];
  }

  /** Gives the tests that have relied on the leak a set-up of their own. */
  private async withSetUps(
    { draft: start, remedy }: Candidate,
    broken: Failure[],
  ): Promise<{ draft: Draft; cures: Cure[] } | undefined> {
    const culprits = accusedOf(this.ailment.investigation.diagnosis);
    let [draft, relying] = [start, broken];
    // The default order may show others than the failing one.
    for (let round = 0; round < 2 && relying.length > 0 && relying.length <= FIX.relyingTests; round += 1) {
      for (const victim of relying.filter((one): one is TestFailure => one.kind === 'test')) {
        const found = await firstOf(this.setUpsFor(victim, draft, culprits, culprits));
        if (!found) return undefined;
        draft = found.draft;
      }
      const { cures, flaw, broken: more = [] } = await this.inWholeOrders(draft);
      if (!flaw) return { draft, cures };
      if (round > 0) this.turnDown(remedy && { ...remedy, idea: 'set-up' }, flaw);
      relying = more;
    }
    return undefined;
  }
}

async function firstOf<Item>(items: AsyncIterable<Item>): Promise<Item | undefined> {
  for await (const item of items) return item;
  return undefined;
}

/** The same leak, with each other place that leaves it as the culprit. */
function ofOtherWriters(proven: Proven): Proven[] {
  const { subject, proof } = proven;
  return proven.writers.map(({ suspect, label, at }) => {
    const changes = proven.changes.filter((change) => isSameState(change.label, label));
    return {
      ...{ ...proven, changes, writers: [], wrote: changes.map(({ id }) => ({ id, ...at })) },
      subject: { ...subject, diagnosis: { ...subject.diagnosis, culprits: [suspect], unaccused: [] } },
      proof: { ...proof, culprit: suspect, surveyed: { stretch: stretchOf(suspect), survey: [] } },
    };
  });
}
