import type { Note } from '../../model/note.js';
import type { Inspected } from '../../model/run.js';
import type { Suspect } from '../../model/suspect.js';
import type { Change, Stretch } from '../../protocol/job.cjs';
import { type FoundLeak, searchLeak } from '../../search/leak-search.js';
import { accusedOf } from '../../search/verdict.js';
import { wordsOfLabel } from '../isolate/guesses.js';
import { wordsAt } from '../lab/source-words.js';
import type { Tools } from '../lab/tools.js';
import { type LeakProbes, type Subject, type Surveyed, stretchOf } from './leak-probes.js';
import { likeliestFirst } from './likeliest.js';
import { idsOf, StretchLab, undoneIn } from './stretch-lab.js';

/** A survey, a look, one undoing, its confirmation and the trace. */
const PROBES_FOR_A_STRETCH = 5;
const CULPRITS_LOOKED_AT = 2;
const UNPROVEN_SHOWN = 3;
const MOST_TRACED = 10;
/** Long enough for a file, a child process or a local server to answer. */
const WAIT_FOR_WORK_MS = 1000;

export interface Explanation {
  /** The proven changes; or else a few that may matter. */
  changes: Change[];
  proof?: { by: 'undoing' | 'waiting'; culprit: Suspect; surveyed: Surveyed };
  wrote: Inspected['wrote'];
  /** Every change that was seen. */
  seen: Change[];
  notes: Note[];
}

/** Lists what a culprit changes, and searches that for what decides the victim's outcome. */
export class Explainer {
  private readonly tools: Tools;
  private readonly subject: Subject;
  private readonly probes: LeakProbes;
  private seen: Change[] = [];

  constructor(tools: Tools, subject: Subject, probes: LeakProbes) {
    this.tools = tools;
    this.subject = subject;
    this.probes = probes;
  }

  /**
   * The victim needs every culprit, so to undo any one is enough. What a culprit sets off may take effect only after
   * its end, so the last try goes on up to the victim.
   */
  async explain(): Promise<Explanation> {
    const { experiment, diagnosis } = this.subject;
    const culprits = accusedOf(diagnosis).toReversed().slice(0, CULPRITS_LOOKED_AT);
    const until = experiment.victim.kind === 'test' ? experiment.end.step : undefined;
    const tries = culprits.map((culprit) => ({ culprit, stretch: stretchOf(culprit) }));
    if (until && tries[0]) tries.push({ ...tries[0], stretch: { ...tries[0].stretch, until } });
    let first: Omit<Explanation, 'seen'> | undefined;
    for (const { culprit, stretch } of tries) {
      if (first && this.probes.left < PROBES_FOR_A_STRETCH) break;
      const surveyed = await this.probes.survey(stretch);
      if (!surveyed) continue;
      const result = await this.explainStretch(culprit, surveyed);
      if (result.proof) return { ...result, seen: this.seen };
      first ??= result;
    }
    return { changes: [], wrote: [], notes: [], ...first, seen: this.seen };
  }

  private async explainStretch(culprit: Suspect, surveyed: Surveyed): Promise<Omit<Explanation, 'seen'>> {
    const { probes } = this;
    const look = await probes.inspect(surveyed, { task: 'look', undo: true });
    const changes = this.inOrder(look.inspected.changes, culprit);
    const known = new Set(this.seen.map(({ label }) => label));
    if (surveyed.stretch.until && changes.every(({ label }) => known.has(label)))
      return { changes: [], wrote: [], notes: [] };
    this.seen = [...this.seen, ...changes];
    const undone = undoneIn(look, changes);
    const lab = new StretchLab(probes, surveyed, this.stretchOfVictim);
    // A look takes long, which is enough to change a race, and a single cure may be luck.
    const cured = probes.isCured(look) && undone.length > 0;
    const tried = cured && probes.runsForProof > 1 ? { undone: [], cured: false } : { undone, cured };
    if (!tried.cured) await this.spareLazyRedirects(changes, lab);
    const work = changes.filter(({ kind }) => kind === 'work');
    const found = await searchLeak(changes, tried, lab);
    const isConfirmed = found !== undefined && (await lab.confirms(found));
    const traced = isConfirmed ? await this.traceProven(found, surveyed, lab) : undefined;
    if (found && traced) {
      const notes: Note[] = found.minimal ? [] : [{ code: 'leak-not-minimal' }];
      return { changes: found.changes, proof: { by: 'undoing', culprit, surveyed }, wrote: traced, notes };
    }
    if (work.length > 0 && (await this.waitingCures(culprit))) {
      const wrote = await this.trace(surveyed, work);
      return { changes: work, proof: { by: 'waiting', culprit, surveyed }, wrote, notes: [] };
    }
    if (found) return { changes: found.changes, wrote: [], notes: [{ code: 'leak-not-confirmed' }] };
    const ruledOut = new Set(probes.isUnchanged(look) ? undone : []);
    const open = changes.filter((change) => change.distance === 0 && !ruledOut.has(change)).slice(0, UNPROVEN_SHOWN);
    const note: Note = {
      code: 'leak-not-found',
      seen: changes.length,
      undone: Math.max(undone.length, lab.mostUndone),
      disturbed: !probes.isUnchanged(look),
      unseen: this.tools.open.runner.advice?.unseen,
    };
    const spared = changes
      .filter(({ id, lasting }) => lasting && probes.outside.risks.has(id))
      .slice(0, UNPROVEN_SHOWN);
    const shown = spared.length > 0 ? spared : open;
    const wrote = surveyed.stretch.until ? [] : await this.trace(surveyed, shown);
    return { changes: shown, wrote, notes: [spared.length > 0 ? { code: 'leak-not-undone' } : note] };
  }

  /** A helper that redirects on its first use does so in the victim too. To undo that would leave it the real place. */
  private async spareLazyRedirects(changes: Change[], lab: StretchLab): Promise<void> {
    const doubtful = changes.filter(({ id }) => this.probes.outside.risks.get(id) === 'doubtful');
    const safe = doubtful.length > 0 ? await lab.withoutVictimsOwn(doubtful) : [];
    for (const change of doubtful) if (!safe.includes(change)) change.lasting = true;
  }

  private get stretchOfVictim(): Stretch {
    const { step, file } = this.subject.experiment.end;
    return step ? { kind: 'test', test: step } : { kind: 'load', test: { file, name: [] } };
  }

  private inOrder(changes: Change[], culprit: Suspect): Change[] {
    const { run, victim, end } = this.subject.experiment;
    const places = [end.step ?? end, culprit.kind === 'load' ? culprit : culprit.test];
    const tables = run.history.usesOf(victim).map(({ entry }) => entry);
    return likeliestFirst(
      changes,
      wordsAt(this.tools, run.history, places, [victim.message, ...tables].join(' ')),
      victim.message,
    );
  }

  /** The lines. Undefined if the victim is cured with nothing undone too, as undoing then proves nothing. */
  private async traceProven(
    found: FoundLeak,
    surveyed: Surveyed,
    lab: StretchLab,
  ): Promise<Inspected['wrote'] | undefined> {
    const { probes } = this;
    const ids = idsOf(found.changes.slice(0, MOST_TRACED));
    const trace = await probes.attempt(surveyed, { task: 'trace', ids });
    const hasControl = lab.hasControl || probes.runsForProof > 1 || !probes.isCured(trace);
    if (!hasControl && probes.isCured(await probes.attempt(surveyed, { task: 'undo', ids: [] }))) return undefined;
    if (trace.inspected.wrote.length > 0 || probes.left < 2) return trace.inspected.wrote;
    const naming = found.changes.flatMap(({ label }) => wordsOfLabel(label));
    return (await probes.attempt(surveyed, { task: 'trace', ids, naming })).inspected.wrote;
  }

  private async trace(surveyed: Surveyed, changes: Change[]): Promise<Inspected['wrote']> {
    if (changes.length === 0 || this.probes.left < 1) return [];
    return (await this.probes.attempt(surveyed, { task: 'trace', ids: idsOf(changes) })).inspected.wrote;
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
