import { allOf } from '../project/listing.js';
import { cleanVariants } from './disk.js';
import { endingOf } from './ending.js';
import type { Failure } from './first-run.js';
import { guessesFromChanges } from './guesses.js';
import { wordsAt } from './mentions.js';
import { OtherOrders } from './other-orders.js';
import { fewestFiles } from './prerequisites.js';
import { findRace } from './race.js';
import type { Study } from './study.js';
import { loadSuspect, type Suspect, suspectKey } from './suspect.js';
import { Trials } from './trials.js';
import { type Case, type Diagnosis, decide } from './verdict.js';
import { type LabSettings, MessageVaries, VictimLab } from './victim-lab.js';

const KNOWN_CAUSES_TRIED = 3;

export interface Investigation {
  diagnosis: Diagnosis;
  lab: VictimLab;
  suspects: number;
  /** The files that the run left behind and that decide the victim's outcome. */
  litter?: string[];
}

/** Follows one failure to its verdict, and starts over whenever the way of probing turns out to be unsound. */
export class Investigator {
  /** The work in hand, for a report that is cut short. */
  current: { lab: VictimLab; trials: Trials } | undefined;
  private readonly study: Study;
  private readonly otherOrders: OtherOrders;
  /** The culprits of earlier victims, the latest first. */
  private causes: Suspect[][] = [];

  constructor(study: Study) {
    this.study = study;
    this.otherOrders = new OtherOrders(study);
  }

  async investigate(failure: Failure): Promise<Investigation> {
    this.current = undefined;
    const { victim, ending } = await endingOf(failure, this.study);
    const circles = this.study.lineup.circles(victim, ending.step);
    const labOf = (settings: LabSettings): VictimLab => new VictimLab(this.study, victim, ending, settings);
    let settings: LabSettings = { quick: true, loose: false };
    let triedCopy = false;
    for (;;) {
      const lab = labOf(settings);
      const trials = new Trials(lab, 'failed');
      this.current = { lab, trials };
      this.study.progress.show({ type: 'phase', phase: 'running the victim alone' });
      await this.runAlone(trials, lab);
      const failsAlone = trials.seen([]).at(-1) !== 'passed';
      let sandbox: LabSettings['sandbox'] = failsAlone && !triedCopy ? await this.cleanCopy(trials, labOf) : undefined;
      triedCopy ||= failsAlone;
      const diagnosis = sandbox
        ? undefined
        : await decide(this.caseOf(lab, trials, circles), trials).catch(unlessVarying);
      const doubtful = diagnosis?.verdict === 'flaky' || diagnosis?.verdict === 'inconclusive';
      // The probes themselves may have left a file behind that changed the victim's outcome midway.
      if (doubtful && !triedCopy) [sandbox, triedCopy] = [await this.cleanCopy(trials, labOf), true];

      if (sandbox) settings = { ...settings, sandbox };
      else if (!diagnosis || (diagnosis.verdict === 'inconclusive' && lab.sawVariants && !settings.loose))
        settings = { ...settings, loose: true };
      else if (doubtful && mayBeAnArtefact(lab, trials)) settings = { ...settings, quick: false };
      else return this.finish(diagnosis, lab, circles, labOf);
    }
  }

  /** A victim that fails alone in a new way may only lack a file that the suite loads, such as one with helpers. */
  private async runAlone(trials: Trials, lab: VictimLab): Promise<void> {
    const { planner, lineup } = this.study;
    const { file } = lab.ending;
    const outcome = await trials.run([]);
    if (outcome === 'passed' || outcome === 'failed' || planner.prerequisites.has(file)) return;
    const loaded = lineup.run.loads.filter(
      (load) => load.lane === lab.victim.lane && load.at <= lab.victim.at && load.file !== file,
    );
    const works = async (files: string[]): Promise<boolean> =>
      (await lab.probe(files.map((each) => loadSuspect(each)))) === 'passed';
    const needed = await fewestFiles([...new Set(loaded.map((load) => load.file))], works);
    if (!needed) return;
    planner.prerequisites.set(file, needed);
    await trials.run([]);
  }

  /** A copy of the project without what the tests wrote, if the victim alone has another outcome there. */
  private async cleanCopy(
    trials: Trials,
    labOf: (settings: LabSettings) => VictimLab,
  ): Promise<LabSettings['sandbox']> {
    const latest = trials.seen([]).slice(-3);
    const changes = await this.study.disk.changes();
    const copy = allOf(changes).length > 0 && new Set(latest).size === 1 ? this.study.disk.copy(changes) : undefined;
    for (const variant of copy ? cleanVariants(changes) : []) {
      const sandbox = copy && { copy, variant };
      const outcome = await labOf({ quick: false, loose: false, sandbox }).probe([]);
      if (outcome !== latest[0] && (outcome === 'passed' || outcome === 'failed')) return sandbox;
    }
    return undefined;
  }

  private caseOf(lab: VictimLab, trials: Trials, circles: Suspect[][]): Case {
    const [own = []] = circles;
    const { step } = lab.ending;
    const known = this.causes
      .map((cause) => {
        const keys = new Set(
          cause.map((culprit) => suspectKey(culprit.kind === 'hook' ? { ...culprit, kind: 'test' } : culprit)),
        );
        const loads = cause.filter(({ kind, file }) => kind === 'load' && own.some((suspect) => suspect.file === file));
        return {
          cause,
          again: [...loads, ...own.filter((suspect) => suspect.kind !== 'load' && keys.has(suspectKey(suspect)))],
        };
      })
      .flatMap(({ cause, again }) => (again.length === cause.length ? [again] : []));
    return {
      circles,
      guesses: [
        ...known.slice(0, KNOWN_CAUSES_TRIED),
        ...guessesFromChanges(own, wordsAt(this.study, [step ?? lab.victim], lab.victim.message)),
      ],
      otherOrders: () => (step ? this.otherOrders.of(step) : this.otherLoads(lab)),
      findRace: () => findRace(lab, trials),
    };
  }

  /** For a file that does not load: after all the others. */
  private otherLoads({ victim }: VictimLab): Suspect[][] {
    const { files, run } = this.study.lineup;
    const broken = new Set([victim.file, ...run.errors.map(({ file }) => file)]);
    return [files.filter((file) => !broken.has(file)).map((file) => loadSuspect(file))];
  }

  private async finish(
    diagnosis: Diagnosis,
    lab: VictimLab,
    circles: Suspect[][],
    labOf: (settings: LabSettings) => VictimLab,
  ): Promise<Investigation> {
    const { culprits, verdict } = diagnosis;
    const [own = []] = circles;
    const withinLane = culprits.every(
      ({ file }) => file === lab.victim.file || own.some((suspect) => suspect.file === file),
    );
    const investigation = { diagnosis, lab, suspects: (withinLane ? own : (circles.at(-1) ?? [])).length };
    if (verdict === 'polluted') {
      const key = culprits.map(suspectKey).join();
      this.causes = [culprits, ...this.causes.filter((cause) => cause.map(suspectKey).join() !== key)];
    }
    const { sandbox } = lab.settings;
    if (!sandbox || culprits.length === 0) return investigation;
    // Which of the files matter: the fewest that, put back into the copy, stand in for the culprits.
    const standsIn = async (dirty: string[]): Promise<boolean> => {
      const variant = { dirty, absent: sandbox.variant.absent?.filter((file) => !dirty.includes(file)) };
      const outcome = await labOf({ ...lab.settings, sandbox: { ...sandbox, variant } }).probe([]);
      return (outcome === 'passed') === (verdict === 'brittle') && outcome !== 'unclear';
    };
    return { ...investigation, litter: await fewestFiles(allOf(await this.study.disk.changes()), standsIn) };
  }
}

function unlessVarying(error: unknown): undefined {
  if (error instanceof MessageVaries) return undefined;
  throw error;
}

/** Whether a server, or probes running side by side, could be all that made the outcomes disagree. */
function mayBeAnArtefact(lab: VictimLab, trials: Trials): boolean {
  if (!lab.isWarm && lab.jobs === 1) return false;
  const [, ...afterTheFirst] = trials.seen([]);
  return new Set(afterTheFirst).size < 2;
}
