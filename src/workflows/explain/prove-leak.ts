// Lists what a culprit changes, and searches that for what decides the victim's outcome.

import { type Failure, failureKey, failuresOf } from '../../model/failure.js';
import type { SeenChange } from '../../model/leak.js';
import type { Note } from '../../model/note.js';
import type { Inspected } from '../../model/run.js';
import type { Suspect } from '../../model/suspect.js';
import type { Stretch } from '../../protocol/job.cjs';
import { testKey } from '../../protocol/test-key.cjs';
import { type FoundLeak, searchLeak } from '../../search/leak-search.js';
import { CULPRITS_LOOKED_AT, LEAKS_SHOWN, PROBES_FOR_A_STRETCH, WAIT_FOR_WORK_MS } from '../../search/policy.js';
import { accusedOf } from '../../search/verdict.js';
import { type SourceOf, wordsIn, wordsOfLabel } from '../lab/source-words.js';
import { stretchOf } from '../lab/survey.js';
import { type InspectedRun, isNear, type LeakProbes, type Subject, type Surveyed } from './leak-probes.js';
import { likeliestFirst } from './likeliest.js';
import { idsOf, StretchLab, undoneIn } from './stretch-lab.js';

export interface Examined {
  /** The proven changes; or else a few that may matter. */
  changes: SeenChange[];
  proof?: {
    by: 'undoing' | 'waiting';
    culprit: Suspect;
    surveyed: Surveyed;
    cured?: Failure[];
    culpritFails?: boolean;
    /** A look at the state near the project was enough. */
    isNear?: boolean;
    /** All that the look has found changed. */
    seen?: SeenChange[];
  };
  /** The objects, by their `holder`, of which so many changes are needed that each is named as a whole. */
  whole?: Set<string>;
  wrote: Inspected['wrote'];
  notes: Note[];
}

/** What has come of one look. */
interface Searched {
  changes: SeenChange[];
  found?: FoundLeak;
  proven?: Examined;
}

const NOTHING: Examined = { changes: [], wrote: [], notes: [] };

export class LeakProver {
  /** What there is to show if the work ends now. */
  soFar: () => Examined = () => NOTHING;
  private readonly labelsSeen = new Set<string>();
  private hasLoadedModules = false;

  constructor(
    private readonly subject: Subject,
    private readonly probes: LeakProbes,
    private readonly sourceOf: SourceOf,
  ) {}

  /** What a culprit sets off may take effect only after its end, so the last try goes on up to the victim. */
  async prove(): Promise<Examined> {
    const { experiment, diagnosis } = this.subject;
    const culprits = accusedOf(diagnosis).toReversed().slice(0, CULPRITS_LOOKED_AT);
    const until = experiment.victim.kind === 'test' ? experiment.end.step : undefined;
    const tries = culprits.map((culprit) => ({ culprit, stretch: stretchOf(culprit) }));
    if (until && tries[0]) tries.push({ ...tries[0], stretch: { ...tries[0].stretch, until } });
    let first: Examined | undefined;
    for (const { culprit, stretch } of tries) {
      if (first && this.probes.left < PROBES_FOR_A_STRETCH) break;
      const surveyed = await this.probes.survey(stretch);
      if (!surveyed) continue;
      const examined = await this.examine(culprit, surveyed);
      if (examined.proof) return examined;
      first ??= examined;
      const kept = first;
      this.soFar = () => kept;
      // A module that loads in the stretch may change one that it imports, which a look takes for how that one starts.
      if (!this.hasLoadedModules || stretch.until || this.probes.left < PROBES_FOR_A_STRETCH) continue;
      const finer = await this.examine(culprit, { ...surveyed, eachModule: true });
      if (finer.proof) return finer;
      this.soFar = () => kept;
    }
    return first ?? NOTHING;
  }

  private async examine(culprit: Suspect, surveyed: Surveyed): Promise<Examined> {
    const { probes, labelsSeen } = this;
    const lab = new StretchLab(probes, surveyed, this.stretchOfVictim);
    // A near look is made only with probes to spare for the whole one.
    const isRepeat = Boolean(surveyed.stretch.until || surveyed.eachModule);
    const mayBeNear = !isRepeat && probes.left > PROBES_FOR_A_STRETCH;
    let look = await probes.look(surveyed, mayBeNear ? { near: true } : {});
    if (isNear(look)) {
      const near = probes.isUnchanged(look) ? [] : this.inOrder(look.inspected.changes, culprit);
      const { found, proven } = await this.search(look, near, culprit, surveyed, lab);
      if (proven) return proven;
      if (found && probes.left < PROBES_FOR_A_STRETCH) return unconfirmed(found);
      look = await probes.look(surveyed);
    }
    const seen = this.inOrder(look.inspected.changes, culprit);
    this.hasLoadedModules = seen.filter(({ kind, before }) => kind === 'module' && before === undefined).length > 1;
    if (isRepeat && seen.every(({ label }) => labelsSeen.has(label))) return NOTHING;
    for (const { label } of seen) labelsSeen.add(label);
    const { changes, found, proven } = await this.search(look, seen, culprit, surveyed, lab);
    if (proven) return proven;
    const work = changes.filter(({ kind }) => kind === 'work');
    if (work.length > 0 && (await this.waitingCures(culprit)))
      return {
        changes: work,
        proof: { by: 'waiting', culprit, surveyed },
        wrote: await this.linesOf(surveyed, work),
        notes: [],
      };
    if (found) return unconfirmed(found);

    const undone = undoneIn(look, changes);
    const disturbed = !probes.isUnchanged(look);
    const ruledOut = new Set(disturbed ? [] : undone);
    const spared = changes.filter(({ lasting, risk }) => lasting && risk);
    const open =
      spared.length > 0 ? spared : changes.filter((change) => change.distance === 0 && !ruledOut.has(change));
    const shown = open.slice(0, LEAKS_SHOWN.unproven);
    const counts = { seen: changes.length, undone: Math.max(undone.length, lab.mostUndone) };
    const note: Note =
      spared.length > 0 ? { code: 'leak-not-undone' } : { code: 'leak-not-found', ...counts, disturbed };
    return { changes: shown, wrote: isRepeat ? [] : await this.linesOf(surveyed, shown), notes: [note] };
  }

  private async search(
    look: InspectedRun,
    seen: SeenChange[],
    culprit: Suspect,
    surveyed: Surveyed,
    lab: StretchLab,
  ): Promise<Searched> {
    const { probes } = this;
    const undoneAtFirst = undoneIn(look, seen);
    const cured = probes.isCured(look) && undoneAtFirst.length > 0;
    const suspected = (): SeenChange[] =>
      lab.curing ?? (cured ? undoneAtFirst : seen.filter((one) => one.distance === 0 && !undoneAtFirst.includes(one)));
    this.soFar = () => ({ ...NOTHING, changes: suspected().slice(0, LEAKS_SHOWN.unproven) });
    // A look takes long, which is enough to change a race, and a single cure may be luck.
    const mayBeLuck = cured && probes.runsForProof > 1;
    const changes = cured && !mayBeLuck ? seen : await this.sparingLazyRedirects(seen, lab);
    const undone = undoneIn(look, changes);
    const disturbs = !cured && !probes.isUnchanged(look);
    const fewest = await searchLeak(
      changes,
      mayBeLuck ? { undone: [], cured: false } : { undone, cured, disturbs },
      lab,
    );
    const found = fewest && (await withEmptiedWhole(fewest, changes, lab));
    const proven = found && (await this.proven(found, culprit, surveyed, lab));
    const culpritFails =
      culprit.kind === 'test' && failuresOf(look).some((one) => failureKey(one) === testKey(culprit.test));
    return {
      changes,
      found,
      proven: proven?.proof && {
        ...proven,
        proof: { ...proven.proof, culpritFails, isNear: isNear(look), seen: changes },
      },
    };
  }

  /** Undefined unless one more undoing cures too, and the inspection by itself does not. */
  private async proven(
    found: FoundLeak,
    culprit: Suspect,
    surveyed: Surveyed,
    lab: StretchLab,
  ): Promise<Examined | undefined> {
    const { changes, whole, minimal } = found;
    const cured = await this.probes.curedBy(surveyed, idsOf(changes));
    if (cured.length === 0) return undefined;
    const notes: Note[] = minimal ? [] : [{ code: 'leak-not-minimal' }];
    const untraced: Examined = { changes, whole, proof: { by: 'undoing', culprit, surveyed, cured }, wrote: [], notes };
    if (lab.hasControl) this.soFar = () => untraced;
    const wrote = await this.traceProven(changes, surveyed, lab);
    if (wrote) this.soFar = () => ({ ...untraced, wrote });
    return wrote && this.soFar();
  }

  /** A helper that redirects on its first use does so in the victim too. To undo that would leave it the real place. */
  private async sparingLazyRedirects(changes: SeenChange[], lab: StretchLab): Promise<SeenChange[]> {
    const doubtful = changes.filter(({ risk }) => risk === 'doubtful');
    const safe = doubtful.length > 0 ? await lab.withoutVictimsOwn(doubtful) : [];
    return changes.map((change) =>
      change.risk === 'doubtful' && !safe.includes(change) ? { ...change, lasting: true } : change,
    );
  }

  private get stretchOfVictim(): Stretch {
    const { step, file } = this.subject.experiment.end;
    return step ? { kind: 'test', test: step } : { kind: 'load', test: { file, name: [] } };
  }

  private inOrder(changes: SeenChange[], culprit: Suspect): SeenChange[] {
    const { run, victim, end } = this.subject.experiment;
    const sources = [end.step ?? end, culprit.kind === 'load' ? culprit : culprit.test].map(this.sourceOf);
    const tables = run.history.usesOf(victim).map(({ entry }) => entry);
    return likeliestFirst(changes, wordsIn([victim.message], tables, ...sources), victim.message);
  }

  /** The lines. Undefined if the victim is cured with nothing undone too, as undoing then proves nothing. */
  private async traceProven(
    proven: SeenChange[],
    surveyed: Surveyed,
    lab: StretchLab,
  ): Promise<Inspected['wrote'] | undefined> {
    const { probes } = this;
    const task = traceOf(proven.slice(0, LEAKS_SHOWN.traced));
    const trace = await probes.inspect(surveyed, task);
    const hasControl = lab.hasControl || probes.runsForProof > 1 || !probes.isCured(trace);
    if (!hasControl && probes.isCured(await probes.inspect(surveyed, { task: 'undo', ids: [] }))) return undefined;
    if (trace.inspected.wrote.length > 0 || probes.left < 2) return trace.inspected.wrote;
    const naming = proven.flatMap(({ label }) => wordsOfLabel(label));
    return (await probes.inspect(surveyed, { ...task, naming })).inspected.wrote;
  }

  private async linesOf(surveyed: Surveyed, changes: SeenChange[]): Promise<Inspected['wrote']> {
    if (changes.length === 0 || this.probes.left < 1) return [];
    return (await this.probes.inspect(surveyed, traceOf(changes))).inspected.wrote;
  }

  private async waitingCures(culprit: Suspect): Promise<boolean> {
    const { probes } = this;
    const { files, steps } = probes.plan;
    const before = this.subject.diagnosis.culprits.filter(({ kind }) => kind !== 'load');
    const next = before.indexOf(culprit) + 1;
    const plan = {
      files,
      steps: steps.map((step, at) => (at === next ? { ...step, waitBefore: WAIT_FOR_WORK_MS } : step)),
    };
    const runs = probes.runsForProof + 1;
    if (probes.left < runs) return false;
    for (let run = 0; run < runs; run += 1) if (!probes.isCured(await probes.run(plan), plan)) return false;
    return true;
  }
}

/** The victim needs one entry of a collection that was emptied, but other tests need the others. */
async function withEmptiedWhole(found: FoundLeak, seen: SeenChange[], lab: StretchLab): Promise<FoundLeak> {
  const emptied = new Set(
    found.changes.flatMap(({ holder, circumstance }) => (circumstance?.what === 'emptied' ? holder : [])),
  );
  const all = seen.filter((change) => found.changes.includes(change) || emptied.has(change.holder));
  const undone = all.length > found.changes.length && lab.hasProbes() ? await lab.cure(all) : found.changes;
  const isWhole = Array.isArray(undone) && undone.length === all.length;
  if (isWhole) return { ...found, changes: all, whole: new Set([...found.whole, ...emptied]) };
  return {
    ...found,
    changes: found.changes.map((one) => (emptied.has(one.holder) ? { ...one, circumstance: undefined } : one)),
  };
}

function unconfirmed({ changes }: FoundLeak): Examined {
  return { changes, wrote: [], notes: [{ code: 'leak-not-confirmed' }] };
}

export function traceOf(changes: SeenChange[]): { task: 'trace'; ids: string[]; paths: Record<string, string> } {
  const paths = changes.flatMap(({ id, watchedPath }) => (watchedPath ? [[id, watchedPath]] : []));
  return { task: 'trace', ids: idsOf(changes), paths: Object.fromEntries(paths) };
}
