import type { Run } from '../../model/run.js';
import type { Suspect } from '../../model/suspect.js';
import { readVictim } from '../../model/victim-result.js';
import { shownPath } from '../../project/open-project.js';
import type { Inspection, TestId, Undo } from '../../protocol/job.cjs';
import type { Leak } from '../../report/report.js';
import { fixAdvice, SETTER_ADVICE } from '../../runners/fix-advice.js';
import { without } from '../../search/confirm.js';
import { wordsOfLabel } from '../../search/guesses.js';
import { runsToSee } from '../../search/statistics.js';
import type { Diagnosis } from '../../search/verdict.js';
import { wordsAt } from '../diagnose/source-words.js';
import type { VictimLab } from '../diagnose/victim-lab.js';
import { type Candidate, candidates, differences, rank } from './difference.js';
import { present, secretsAmong } from './present.js';

const MOST_PROBES = 6;
/** Two snapshots and the trace take the others. */
const PROOFS_TRIED = 3;
const UNPROVEN_SHOWN = 3;
const TIME_FOR_LOOKING_MS = 20_000;

const undoing = ({ parts }: Candidate): Undo[] => parts.map(({ id, clean }) => ({ id, clean }));

export interface Explanation {
  leaks: Leak[];
  /** Values that have turned out to be secrets. They are never stored. */
  secrets: string[];
}

/** Compares the state that the victim starts from with and without the culprits, and proves what matters. */
export class Explainer {
  private readonly lab: VictimLab;
  private readonly diagnosis: Diagnosis;
  private readonly victim: TestId;
  private probes = 0;

  constructor(lab: VictimLab, diagnosis: Diagnosis, victim: TestId) {
    this.lab = lab;
    this.diagnosis = diagnosis;
    this.victim = victim;
  }

  async explain(): Promise<Explanation> {
    const { lab, victim } = this;
    const { culprits, verdict } = this.diagnosis;
    // Their files stay loaded, so that the same modules are there on both sides.
    const control = culprits.reduce((rest, culprit) => without(rest, culprit, lab), culprits);
    const dirty = await this.look(culprits, { task: 'snapshot', victim }, (run) => run);
    const clean = await this.look(control, { task: 'snapshot', victim }, (run) => run);
    if (dirty.state.length === 0 || clean.state.length === 0) return { leaks: [], secrets: [] };
    const ranked = rank(differences(clean.state, dirty.state), {
      victim: wordsAt(lab.study, [lab.ending.step ?? lab.victim], lab.victim.message),
      culprits: wordsAt(
        lab.study,
        culprits.map((culprit) => (culprit.kind === 'test' ? culprit.test : culprit)),
      ),
      failure: lab.victim.message,
    });
    const secrets = secretsAmong(ranked);
    // What was there before the first test, such as a random token, is no test's doing, though it may be a hook's.
    const onlyTests = culprits.every(({ kind }) => kind === 'test');
    const found = ranked.filter(({ dirty }) => !(onlyTests && dirty?.steady));
    const hasHooks = culprits.some((culprit) => culprit.kind !== 'load' && culprit.test.hooks);
    const worthUndoing = hasHooks ? [...new Set([...found, ...ranked])] : found;
    // If looking alone turns the outcome around, then undoing something proves nothing.
    const trustworthy = this.rateWithCulprits < 1 || !this.turned(dirty, culprits);
    const snapshots = { clean: clean.state, dirty: dirty.state };
    let cause: Candidate | undefined;
    for (const [tried, candidate] of (trustworthy ? candidates(worthUndoing, snapshots, PROOFS_TRIED) : []).entries()) {
      // A probe that is left over repeats the proof, in case the culprits do not work quite every time.
      if (!(await this.proves(candidate, Math.min(2, PROOFS_TRIED - tried)))) continue;
      cause = candidate;
      break;
    }
    const shown = cause ? [cause] : found.slice(0, UNPROVEN_SHOWN).map((one) => ({ ...one, parts: [one] }));
    const wrote = await this.trace(shown.flatMap(undoing), cause);
    const leaks = shown.map((difference): Leak => {
      const place = wrote.findLast(({ id }) => id === difference.parts[0]?.id);
      return {
        ...present(difference, secrets, snapshots),
        proven: difference === cause,
        writtenAt: place && { file: shownPath(lab.study.open, place.file), line: place.line },
        hint: verdict === 'brittle' ? SETTER_ADVICE : fixAdvice(difference.kind, lab.study.open.runner.name),
      };
    });
    return { leaks, secrets };
  }

  /** A probe that is left over looks harder for the line of a proven leak. */
  private async trace(states: Undo[], cause: Candidate | undefined): Promise<Run['wrote']> {
    const look = (naming?: string[]): Promise<Run['wrote']> =>
      this.look(this.diagnosis.culprits, { task: 'trace', victim: this.victim, states, naming }, (run) => run.wrote);
    const wrote = states.length > 0 ? await look() : [];
    return wrote.length === 0 && cause && this.probes < MOST_PROBES ? look(wordsOfLabel(cause.label)) : wrote;
  }

  /** How often the culprits have their effect, erring low unless they always do. */
  private get rateWithCulprits(): number {
    const { runs, failed } = this.diagnosis.evidence.withCulprits;
    const hits = this.diagnosis.verdict === 'brittle' ? runs - failed : failed;
    return hits === runs ? 1 : (0.8 * hits) / runs;
  }

  /** Whether the victim did as it does without the culprits. */
  private turned(run: Run, suspects: Suspect[]): boolean {
    const { status } = readVictim(run, this.lab.victim, this.lab.plan(suspects));
    return status === (this.diagnosis.verdict === 'brittle' ? 'failed' : 'passed');
  }

  private async proves(candidate: Candidate, leastRuns: number): Promise<boolean> {
    const states = undoing(candidate);
    const { culprits } = this.diagnosis;
    const read = (run: Run): boolean => states.every(({ id }) => run.undone.includes(id)) && this.turned(run, culprits);
    for (let run = 0; run < Math.max(leastRuns, runsToSee(this.rateWithCulprits)); run += 1) {
      if (!(await this.look(culprits, { task: 'undo', victim: this.victim, states }, read))) return false;
    }
    return true;
  }

  private look<Value>(suspects: Suspect[], inspect: Inspection, read: (run: Run) => Value): Promise<Value> {
    const { lab } = this;
    this.probes += 1;
    const { limits, ...conditions } = lab.conditions(true);
    const total = (limits?.total ?? 0) + TIME_FOR_LOOKING_MS;
    const request = { mode: 'plan', ...lab.plan(suspects), seed: lab.study.seed, inspect } as const;
    // A snapshot holds the environment, so it stays out of the journal.
    const reader = { key: inspect.task === 'snapshot' ? undefined : inspect.task, read, describe: () => inspect.task };
    return lab.study.prober.job(request, { ...conditions, limits: { ...limits, total } }, reader);
  }
}
