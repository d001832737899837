// The cheap checks of a patch: on the few tests of one reproduction.

import type { Action } from '../../mending/actions.js';
import { atStart } from '../../mending/layout.js';
import { failuresOf } from '../../model/failure.js';
import type { Flaw, Idea, PatchedFiles } from '../../model/fix.js';

import type { RunRecord } from '../../model/run.js';
import { type Suspect, testSuspect } from '../../model/suspect.js';
import { readVictim } from '../../model/victim-result.js';
import type { Plan, Stretch } from '../../protocol/job.cjs';
import { NEAR_LOOK } from '../../search/inspection-policy.js';
import type { Proven } from '../explain/explain.js';
import { LeakProbes, type Subject } from '../explain/leak-probes.js';
import { type Experiment, planOf } from '../lab/experiment.js';
import { isStillChanged, lostToPatch } from './cleanness.js';
import { Comparison } from './comparison.js';
import type { Workbench } from './workbench.js';

const EMPTY_TEST = 'does nothing at all';
const UNKNOWN_NAME = 'no_such_name';

/** A warm process may have loaded a helper already, but never a file with tests. */
const mayBeWarm = (bench: Workbench, { method }: Experiment, patch: PatchedFiles = {}): boolean =>
  method.shortcuts &&
  bench.reachesWarmProcess !== false &&
  Object.keys(patch).every((file) => bench.testFiles.has(file));

export function runPatched(
  bench: Workbench,
  experiment: Experiment,
  plan: Plan,
  patch?: PatchedFiles,
  cold = false,
): Promise<RunRecord> {
  const { run, method, victim } = experiment;
  return run.probe(plan, {
    patch,
    victim,
    restore: method.restore,
    warm: !cold && mayBeWarm(bench, experiment, patch),
  });
}

/** The victim, after these suspects. */
export class Reproduction {
  readonly plan: Plan;
  private readonly comparisons: Record<'warm' | 'cold', Comparison>;

  constructor(
    private readonly bench: Workbench,
    readonly experiment: Experiment,
    suspects: Suspect[],
    private readonly runs = 1,
  ) {
    this.plan = planOf(experiment, suspects);
    const tests = this.plan.steps.filter(({ hooksOnly }) => !hooksOnly).length;
    const comparison = (cold: boolean): Comparison =>
      new Comparison((patch) => runPatched(bench, experiment, this.plan, patch, cold && Boolean(patch)), tests);
    this.comparisons = { warm: comparison(false), cold: comparison(true) };
  }

  async flawIn(patch: PatchedFiles, where: 'warm' | 'cold' = 'warm'): Promise<Flaw | undefined> {
    const comparison = this.comparisons[where];
    for (let count = 0; count < (where === 'warm' ? this.runs : 1); count += 1) {
      const { run, flaw } = await (count === 0 ? comparison.with(patch) : comparison.again(patch));
      if (flaw) return flaw;
      if (readVictim(run, this.experiment.victim, this.plan).status === 'passed') continue;
      const isDoubted = run.warm && !(await this.reachesWarmProcess());
      return isDoubted ? this.flawIn(patch, 'cold') : { what: 'still-fails' };
    }
    return undefined;
  }

  /** A warm process may keep what it has compiled. A statement that can only fail shows whether it does. */
  private async reachesWarmProcess(): Promise<boolean> {
    const { bench, experiment, plan } = this;
    const place =
      bench.reachesWarmProcess === undefined && experiment.end.step && bench.placeOfTest(experiment.end.step);
    const patch =
      place &&
      place.owner.kind === 'test' &&
      bench.patchOf(atStart(place.source, place.owner, [UNKNOWN_NAME + place.source.syntax.end]));
    if (patch)
      bench.reachesWarmProcess = failuresOf(await runPatched(bench, experiment, plan, patch)).some(({ message }) =>
        message.includes(UNKNOWN_NAME),
      );
    return bench.reachesWarmProcess ?? true;
  }
}

interface Watched {
  subject: Subject;
  stretch: Stretch;
  actions: Action[];
}

/** What is made anew before each test shows as clean only in the next one. So one that does nothing follows the culprit. */
function withEmptyTest(bench: Workbench, watched: Watched, culprit: Suspect): Watched {
  const { subject, stretch, actions } = watched;
  const place = culprit.kind === 'test' ? bench.placeOf(culprit) : undefined;
  const edit = place?.source.syntax.emptyTest?.(place, EMPTY_TEST);
  const until = subject.experiment.end.step;
  if (!edit || !until || culprit.kind !== 'test') return watched;
  const { file, project, name } = culprit.test;
  const empty = testSuspect({ file, project, name: name.with(-1, EMPTY_TEST) });
  const culprits = subject.diagnosis.culprits.flatMap((one) => (one === culprit ? [one, empty] : one));
  return {
    subject: { ...subject, diagnosis: { ...subject.diagnosis, culprits } },
    stretch: { ...stretch, until },
    actions: [...actions, edit],
  };
}

/** Looks at the culprit once more, as the look that proved the leak did. */
export async function flawInLook(
  bench: Workbench,
  proven: Proven,
  actions: Action[],
  ideas: Idea[],
): Promise<Flaw | undefined> {
  // A look follows the module that the culprit has changed even once that is thrown away.
  if (ideas.at(-1) === 'reload') return undefined;
  const { culprit, surveyed, isNear, seen = [] } = proven.proof;
  const plain = { subject: proven.subject, stretch: surveyed.stretch, actions };
  const { subject, stretch, actions: all } = ideas.includes('renew') ? withEmptyTest(bench, plain, culprit) : plain;
  const patch = bench.patchOf(all);
  if (!patch) return { what: 'not-looked-at' };
  const probes = new LeakProbes(subject, []);
  const options = { patch, warm: mayBeWarm(bench, subject.experiment, patch) };
  const bare = { ...surveyed, stretch, survey: [] };
  const { survey = [] } = (await probes.inspect(bare, { task: 'survey' }, options)).inspected ?? {};
  const task = { task: 'look', undo: false, ...(isNear && { near: true }) } as const;
  const { changes = [], bounds } = (await probes.inspect({ ...bare, survey }, task, options)).inspected ?? {};
  if (proven.changes.some((leak) => isStillChanged(leak, changes, ideas.includes('restore'))))
    return { what: 'still-leaks' };
  const [lost] = ideas.at(-1) === 'reset' || ideas.at(-1) === 'borrow' ? lostToPatch(seen, changes) : [];
  if (lost) return { what: 'takes-more', state: bench.masked(lost.label) };
  const isAsFar = bounds?.every((bound) => bound === NEAR_LOOK.bound || proven.bounds.includes(bound));
  return isAsFar ? undefined : { what: 'not-looked-at' };
}
