// What the parts of one cause's search for a patch share: the drafts, what was tried, and the probes that are left.

import type { Action } from '../../mending/actions.js';
import type { Remedy } from '../../mending/remedies/case.js';
import type { Failure } from '../../model/failure.js';
import type { Attempt, Flaw, Idea, PatchedFiles } from '../../model/fix.js';
import { digest } from '../../probe/journal.js';
import { FIX } from '../../search/policy.js';
import type { Explanation, Proven } from '../explain/explain.js';
import { LeakProbes } from '../explain/leak-probes.js';
import type { Investigation } from '../isolate/isolate.js';
import type { Experiment } from '../lab/experiment.js';
import type { Comparison } from './comparison.js';
import type { OrderTools } from './orders.js';
import { Reproduction } from './trial.js';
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
export interface Candidate {
  draft: Draft;
  remedy?: Remedy;
}

export class PatchSearch {
  readonly tried: Attempt[] = [];
  private readonly lastProbe: number;
  private readonly reproductions = new Map<Failure, Reproduction>();

  constructor(
    readonly tools: OrderTools,
    readonly bench: Workbench,
    readonly ailment: Ailment,
  ) {
    const { victims, further } = ailment;
    this.lastProbe = tools.prober.cost.probes + FIX.probes + FIX.probesForEachMore * (victims.length + further.length);
  }

  get proofs(): Proven[] {
    return this.ailment.explanations.flatMap(({ proven }) => proven ?? []);
  }

  get hasProbes(): boolean {
    return this.tools.prober.cost.probes < this.lastProbe;
  }

  turnDown(remedy: Remedy | undefined, flaw: Flaw): void {
    const masked = flaw.what === 'breaks' ? { ...flaw, failure: this.bench.masked(flaw.failure) } : flaw;
    if (remedy) this.tried.push({ idea: remedy.idea, code: this.bench.masked(remedy.code), flaw: masked });
  }

  experimentOn(victim: Failure): Experiment {
    const { experiment } = this.ailment.investigation;
    return victim.kind === 'test' && victim !== experiment.victim
      ? { ...experiment, victim, end: { file: victim.file, step: victim.test } }
      : experiment;
  }

  /** A brittle test fails alone, and a polluted one after the culprits. */
  reproductionOf(victim: Failure): Reproduction {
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
  async *passing<One extends Remedy>(
    start: Draft,
    remedies: AsyncIterable<One> | Iterable<One>,
    flawIn: (draft: Draft) => Promise<Flaw | undefined>,
    most = FIX.candidates,
  ): AsyncIterable<{ draft: Draft; remedy?: One }> {
    if (start.actions.length > 0 && !(await flawIn(start))) yield { draft: start };
    const seen = new Set([digest(start.patch)]);
    for await (const remedy of remedies) {
      const draft = this.extended(start, remedy);
      if (!draft || seen.has(digest(draft.patch))) continue;
      seen.add(digest(draft.patch));
      this.tools.progress.show({ type: 'phase', code: 'trying-patch' });
      const flaw = this.bench.givesAway(draft.patch) ? ({ what: 'holds-secret' } as const) : await flawIn(draft);
      if (flaw) this.turnDown(remedy, flaw);
      else yield { draft, remedy };
      // The next remedy may take a probe to be found.
      if (!this.hasProbes || seen.size > most) return;
    }
  }

  extended(draft: Draft, { actions: more, idea }: Remedy): Draft | undefined {
    const actions = [...draft.actions, ...more];
    const patch = this.bench.patchOf(actions);
    return patch && { actions, patch, ideas: [...draft.ideas, idea] };
  }
}

export async function firstOf<Item>(items: AsyncIterable<Item>): Promise<Item | undefined> {
  for await (const item of items) return item;
  return undefined;
}
