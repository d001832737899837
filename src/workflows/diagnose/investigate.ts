import type { Failure } from '../../model/failure.js';
import { loadSuspect, type Suspect, suspectKey } from '../../model/suspect.js';
import { guessesFromChanges } from '../../search/guesses.js';
import type { Outcome } from '../../search/lab.js';
import { Trials } from '../../search/trials.js';
import { type Case, type Diagnosis, decide } from '../../search/verdict.js';
import type { Study } from '../tools.js';
import { OtherOrders } from './other-orders.js';
import { fewestFiles } from './prerequisites.js';
import { findRace } from './race.js';
import { wordsAt } from './source-words.js';
import { cleanSurroundings, litterInProject, litterInTemp } from './stored-state.js';
import { endingOf } from './target.js';
import { type LabSettings, MessageVaries, VictimLab } from './victim-lab.js';

const KNOWN_CAUSES_TRIED = 3;
const RUNS_TO_BE_STUCK = 12;

export interface Investigation {
  diagnosis: Diagnosis;
  lab: VictimLab;
  suspects: number;
  /** The files that the run left behind and that decide the victim's outcome. */
  litter?: string[];
  /** The same in the system's temporary folder, where they are only likely to. */
  temporary?: string[];
  stuck?: boolean;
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
    const suspectSets = this.study.history.suspectSets(victim, ending.step);
    let settings: LabSettings = { quick: true, loose: false };
    let triedClean = false;
    const alone: Outcome[] = [];
    for (;;) {
      const lab: VictimLab = new VictimLab(this.study, victim, ending, settings);
      const trials = new Trials(lab, 'failed');
      this.current = { lab, trials };
      const tryClean = (): Promise<LabSettings['sandbox']> | undefined => {
        if (triedClean) return undefined;
        triedClean = true;
        return cleanSurroundings(lab, trials.seen([]).at(-1));
      };
      this.study.progress.show({ type: 'phase', phase: 'running the victim alone' });
      await this.runAlone(trials, lab);
      let sandbox = trials.seen([]).at(-1) === 'passed' ? undefined : await tryClean();
      const diagnosis = sandbox
        ? undefined
        : await decide(this.caseOf(lab, trials, suspectSets), trials).catch(unlessVarying);
      const doubtful = diagnosis?.verdict === 'flaky' || diagnosis?.verdict === 'inconclusive';
      alone.push(...trials.seen([]));
      // The probes themselves may have left a file behind that changed the victim's outcome for good.
      if (doubtful && new Set(alone.slice(-RUNS_TO_BE_STUCK)).size === 1) sandbox = await tryClean();

      if (sandbox) settings = { ...settings, sandbox };
      else if (!diagnosis || (diagnosis.verdict === 'inconclusive' && lab.sawVariants && !settings.loose))
        settings = { ...settings, loose: true };
      else if (doubtful && mayBeAnArtefact(lab, trials)) settings = { ...settings, quick: false };
      else return this.finish(diagnosis, lab, suspectSets, diagnosis.culprits.length === 0 && gotStuck(alone));
    }
  }

  /** A victim that fails alone in a new way may only lack a file that the suite loads, such as one with helpers. */
  private async runAlone(trials: Trials, lab: VictimLab): Promise<void> {
    const { planner, history } = this.study;
    const { file } = lab.ending;
    const outcome = await trials.run([]);
    if (outcome === 'passed' || outcome === 'failed' || planner.prerequisites.has(file)) return;
    const loaded = history.run.loads.filter(
      (load) => load.lane === lab.victim.lane && load.at <= lab.victim.at && load.file !== file,
    );
    const works = async (files: string[]): Promise<boolean> =>
      (await lab.probe(files.map((each) => loadSuspect(each)))) === 'passed';
    const needed = await fewestFiles([...new Set(loaded.map((load) => load.file))], works);
    if (!needed) return;
    planner.prerequisites.set(file, needed);
    await trials.run([]);
  }

  private caseOf(lab: VictimLab, trials: Trials, suspectSets: Suspect[][]): Case {
    const [own = []] = suspectSets;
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
      suspectSets,
      guesses: [
        ...known.slice(0, KNOWN_CAUSES_TRIED),
        ...guessesFromChanges(own, wordsAt(this.study, [step ?? lab.victim], lab.victim.message), (suspect) =>
          wordsAt(this.study, [suspect.kind === 'load' ? suspect : suspect.test]),
        ),
      ],
      otherOrders: () => (step ? this.otherOrders.of(step) : this.otherLoads(lab)),
      // Hardly any file fails to load by chance, and bad input deserves a quick answer.
      runsAlone: step ? undefined : 2,
      findRace: () => findRace(lab, trials),
    };
  }

  /** For a file that does not load: after all the others. */
  private otherLoads({ victim }: VictimLab): Suspect[][] {
    const { files, run } = this.study.history;
    const broken = new Set([victim.file, ...run.errors.map(({ file }) => file)]);
    return [files.filter((file) => !broken.has(file)).map((file) => loadSuspect(file))];
  }

  private async finish(
    diagnosis: Diagnosis,
    lab: VictimLab,
    suspectSets: Suspect[][],
    stuck: boolean,
  ): Promise<Investigation> {
    const { culprits, verdict } = diagnosis;
    const [own = []] = suspectSets;
    const withinLane = culprits.every(
      ({ file }) => file === lab.victim.file || own.some((suspect) => suspect.file === file),
    );
    const investigation = { diagnosis, lab, suspects: (withinLane ? own : (suspectSets.at(-1) ?? [])).length };
    if (stuck)
      return { ...investigation, stuck, diagnosis: { ...diagnosis, verdict: 'inconclusive', reproduce: undefined } };
    if (culprits.length === 0) return investigation;
    if (verdict === 'polluted') {
      const key = culprits.map(suspectKey).join();
      this.causes = [culprits, ...this.causes.filter((cause) => cause.map(suspectKey).join() !== key)];
    }
    return {
      ...investigation,
      litter: await litterInProject(lab, diagnosis),
      temporary: await litterInTemp(lab, diagnosis),
    };
  }
}

/** It passed alone at first, and has failed ever since: a probe changed something that outlives the process. */
function gotStuck(alone: Outcome[]): boolean {
  const since = alone.findIndex((outcome) => outcome !== 'passed');
  return since > 0 && alone.length - since >= RUNS_TO_BE_STUCK && !alone.includes('passed', since);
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
