// The sixth stage, for `--fix`: builds one patch for all causes. Whatever goes wrong here, the findings stand.

import type { Failure } from '../../model/failure.js';
import type { Fix, NoPatch, Patch } from '../../model/fix.js';
import type { SeenChange } from '../../model/leak.js';
import { Stopped } from '../../model/stopped.js';
import { suspectKey } from '../../model/suspect.js';
import { shownPath } from '../../project/open-project.js';
import { accusedOf } from '../../search/verdict.js';
import { maskSecrets } from '../../text/secrets.js';
import type { FailingRun } from '../lab/failing-run.js';
import type { Tools } from '../lab/tools.js';
import { CauseMender } from './cause-mender.js';
import { isBeyondLooks } from './cleanness.js';
import { hasPassed, Orders } from './orders.js';
import { type Ailment, type Cure, type Draft, PatchSearch } from './search.js';
import { WholeChecks } from './whole-checks.js';
import { Workbench } from './workbench.js';

/** A patch, and the victims that it has been seen to mend. */
interface Stage {
  draft: Draft;
  cures: Cure[];
  /** The leaks that it undoes. */
  leaks: SeenChange[];
}

const without = (why: NoPatch, more: Partial<Fix> = {}): Fix => ({
  ...more,
  tried: more.tried ?? [],
  mended: false,
  why,
});

const isBrittle = ({ investigation }: Ailment): boolean => investigation.diagnosis.verdict === 'brittle';

/** It fails among all tests and among the few, so no patch could make the reproduction pass. */
function hasBrokenCulprit({ history }: FailingRun, { explanations, investigation }: Ailment): boolean {
  // Of several culprits, one may fail only because of another.
  if (accusedOf(investigation.diagnosis).length > 1) return false;
  const { culprit, culpritFails } = explanations[0]?.proven?.proof ?? {};
  return (
    Boolean(culpritFails) &&
    history.tests(({ status }) => status === 'failed').some((one) => culprit && suspectKey(one) === suspectKey(culprit))
  );
}

export class Mender {
  private readonly orders: Orders;
  private bench: Workbench | undefined;
  /** Every order of its victims has run with just this patch. */
  private settled: Stage = { draft: { actions: [], patch: {}, ideas: [] }, cures: [], leaks: [] };

  constructor(private readonly tools: Tools) {
    this.orders = new Orders(tools);
  }

  get patch(): Patch | undefined {
    const { draft, leaks } = this.settled;
    const isLookedAt = leaks.length > 0 && !leaks.some(isBeyondLooks) && !draft.ideas.includes('reload');
    const files = Object.keys(draft.patch).map((file) => shownPath(this.tools.open, file));
    return this.bench && files.length > 0
      ? { diff: this.bench.diffOf(draft.patch), files: files.sort(), isLookedAt }
      : undefined;
  }

  /** Mends the causes of one run. `fixes` gets what is known of each victim, also if the work is stopped. */
  async mend(run: FailingRun, ailments: Ailment[], fixes: Map<Failure, Fix>): Promise<void> {
    const note = (victims: Failure[], fix: Fix): void => {
      for (const victim of victims) fixes.set(victim, fix);
    };
    if (this.tools.sandbox.inPlaceBecause)
      return note(
        ailments.flatMap(({ victims }) => victims),
        without('in-place'),
      );
    const hasEarlierRuns = this.settled.cures.length > 0;
    const stages = [this.settled];
    const accept = (stage: Stage): void => {
      this.settled = stage;
      for (const { victim } of stage.cures) fixes.set(victim, { mended: true, tried: fixes.get(victim)?.tried ?? [] });
    };
    const gainedIn = ({ cures }: Stage): Failure[] =>
      cures.filter((cure) => !this.settled.cures.includes(cure)).map(({ victim }) => victim);
    const add = async (stage: Stage | undefined): Promise<void> => {
      if (!stage) return;
      for (const victim of gainedIn(stage)) fixes.set(victim, without('stopped', { tried: fixes.get(victim)?.tried }));
      stages.push(stage);
      // The orders of earlier runs are run again only once, for all causes of this one.
      if (!hasEarlierRuns && (await this.holds(stage))) accept(stage);
    };
    const latest = (): Stage => stages.at(-1) as Stage;
    const triedWith = new Map<Ailment, Draft>();
    // A test that relies on a leak gets its own set-up before that leak goes.
    for (const ailment of ailments.toSorted((left, right) => Number(isBrittle(right)) - Number(isBrittle(left)))) {
      const { stage, fix } = await this.mendOne(run, ailment, latest(), 'mend');
      note(ailment.victims, fix);
      await add(stage);
      triedWith.set(ailment, latest().draft);
    }
    for (const [ailment, draft] of triedWith) {
      const victims = ailment.victims.filter((one) => !latest().cures.some(({ victim }) => victim === one));
      if (victims.length > 0 && draft !== latest().draft)
        await add((await this.mendOne(run, { ...ailment, victims }, latest(), 'curedBy')).stage);
    }
    for (const stage of stages.slice(stages.indexOf(this.settled) + 1).reverse()) {
      if (await this.holds(stage)) return accept(stage);
      note(gainedIn(stage), without('breaks-other-order'));
    }
  }

  /** `fix` is for those of its victims that the stage does not cure. */
  private async mendOne(
    run: FailingRun,
    ailment: Ailment,
    { draft, cures, leaks }: Stage,
    how: 'mend' | 'curedBy',
  ): Promise<{ stage?: Stage; fix: Fix }> {
    const { investigation, explanations } = ailment;
    if (!isBrittle(ailment) && !explanations.some(({ proven }) => proven)) return { fix: without('no-proven-leak') };
    if (!isBrittle(ailment) && hasBrokenCulprit(run, ailment)) return { fix: without('culprit-fails') };
    try {
      this.bench ??= await Workbench.open(this.tools);
      const { bench } = this;
      for (const { file } of [...run.history.run.declared, ...run.history.run.tests.map(({ test }) => test)])
        bench.testFiles.add(file);
      for (const secret of explanations.flatMap(({ secrets }) => secrets)) bench.secrets.add(secret);
      const search = new PatchSearch(this.tools, bench, ailment);
      const mender = new CauseMender(search, new WholeChecks(search, this.orders, run, cures));
      const found = await mender[how](draft);
      const { tried } = search;
      const files = isBrittle(ailment)
        ? [investigation.experiment.end.file]
        : investigation.diagnosis.culprits.map(({ file }) => file);
      const why = found
        ? 'not-for-this-victim'
        : tried.length > 0
          ? 'none-worked'
          : files.some((file) => bench.mayEdit(file))
            ? 'no-candidate'
            : 'not-editable';
      const stage = found && {
        draft: found.draft,
        cures: [...cures, ...found.cures],
        leaks: isBrittle(ailment) ? leaks : [...leaks, ...explanations.flatMap(({ proven }) => proven?.changes ?? [])],
      };
      return { stage, fix: without(why, { tried }) };
    } catch (error) {
      if (error instanceof Stopped) throw error;
      this.tools.progress.show({ type: 'setback', code: 'fix-failed', error });
      return { fix: without('failed', { error: maskSecrets(error instanceof Error ? error.message : String(error)) }) };
    }
  }

  /** Whether what has passed with an earlier patch still does. */
  private async holds({ draft: { patch }, cures }: Stage): Promise<boolean> {
    const earlier = this.settled;
    if (earlier.cures.length === 0 && cures.every((cure) => cure.patch === patch)) return true;
    const changed = Object.keys(patch).filter((file) => patch[file] !== earlier.draft.patch[file]);
    if (changed.length === 0) return true;
    for (const { victim, order } of cures) {
      const compared = await order.with(patch);
      if (compared.flaw || !hasPassed(victim, compared)) return false;
    }
    const culpritsOf = ({ reproduction: { plan } }: Cure): string =>
      JSON.stringify(plan.steps.length > 1 ? plan.steps.slice(0, -1) : plan);
    const oneOfEach = new Map(cures.toReversed().map((cure) => [culpritsOf(cure), cure.reproduction]));
    for (const reproduction of oneOfEach.values()) {
      const isTouched = changed.some(
        (file) => reproduction.plan.files.includes(file) || !this.bench?.testFiles.has(file),
      );
      if (isTouched && (await reproduction.flawIn(patch))) return false;
    }
    return true;
  }
}
