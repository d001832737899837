import type { TestFailure } from '../../model/failure.js';
import { failureKey } from '../../model/failure.js';
import type { Leak } from '../../model/finding.js';
import type { Run } from '../../model/run.js';
import type { Suspect } from '../../model/suspect.js';
import { readVictim, readVictims } from '../../model/victim-result.js';
import { shownPath } from '../../project/open-project.js';
import type { Inspection, TestId, Undo } from '../../protocol/job.cjs';
import { testKey } from '../../protocol/test-key.cjs';
import { fixAdvice, SETTER_ADVICE } from '../../runners/fix-advice.js';
import { without } from '../../search/confirm.js';
import { PROOF_RATE_DISCOUNT } from '../../search/policy.js';
import { runsToSee } from '../../search/statistics.js';
import type { Diagnosis } from '../../search/verdict.js';
import { accusedOf } from '../../search/verdict.js';
import type { Experiment } from '../diagnose/experiment.js';
import { conditionsOf, planOf, runsWarm } from '../diagnose/experiment.js';
import { wordsOfLabel } from '../diagnose/guesses.js';
import type { Investigation } from '../diagnose/investigate.js';
import type { SerialLab } from '../diagnose/serial-lab.js';
import { sharedPlan } from '../diagnose/shared-lab.js';
import { wordsAt } from '../diagnose/source-words.js';
import type { Tools } from '../tools.js';
import { type Candidate, candidates, differences, rank } from './difference.js';
import { present, secretsAmong } from './present.js';

const MOST_PROBES = 6;
/** Two snapshots and the trace take the others. */
const PROOFS_TRIED = 3;
const UNPROVEN_SHOWN = 3;
const TIME_FOR_LOOKING_MS = 20_000;

const undoing = ({ parts }: Candidate): Undo[] => parts.map(({ id, clean }) => ({ id, clean }));

export type Subject = Pick<Investigation, 'experiment' | 'lab' | 'diagnosis'>;

interface Explanation {
  leaks: Leak[];
  /** Values that have turned out to be secrets. They are never stored. */
  secrets: string[];
  /** For each fellow victim, whether undoing the proven leak turns its outcome around too. */
  cured?: boolean[];
}

/** Compares the state that the victim starts from with and without the culprits, and proves what matters. */
export class Explainer {
  private readonly tools: Tools;
  private readonly experiment: Experiment;
  private readonly lab: SerialLab;
  private readonly diagnosis: Diagnosis;
  private readonly victim: TestId;
  private probes = 0;

  constructor(tools: Tools, { experiment, lab, diagnosis }: Subject, victim: TestId) {
    this.tools = tools;
    this.experiment = experiment;
    this.lab = lab;
    this.diagnosis = diagnosis;
    this.victim = victim;
  }

  async explain(fellows: TestFailure[]): Promise<Explanation> {
    const { tools, experiment, lab, victim } = this;
    const { culprits, verdict } = this.diagnosis;
    // Their files stay loaded, so that the same modules are there on both sides.
    const control = accusedOf(this.diagnosis).reduce((rest, culprit) => without(rest, culprit, lab), culprits);
    const dirty = await this.look(culprits, { task: 'snapshot', victim }, (run) => run);
    const clean = await this.look(control, { task: 'snapshot', victim }, (run) => run);
    const blind = [dirty, clean].find(({ state }) => state.length === 0);
    if (blind)
      throw new Error(
        blind.problems[0]?.message ??
          (blind.exit.timedOut ? 'the time ran out' : 'no snapshot was taken before the victim'),
      );
    const ranked = rank(differences(clean.state, dirty.state), {
      victim: wordsAt(tools, experiment.run.history, [victim], experiment.victim.message),
      culprits: wordsAt(
        tools,
        experiment.run.history,
        culprits.map((culprit) => (culprit.kind === 'test' ? culprit.test : culprit)),
      ),
      failure: experiment.victim.message,
    });
    const secrets = secretsAmong(ranked);
    // No test has set a value that was there before the first test, such as a random token. A hook may have.
    const onlyTests = culprits.every(({ kind }) => kind === 'test');
    const found = ranked.filter(({ dirty }) => !(onlyTests && dirty?.steady));
    const hasHooks = culprits.some((culprit) => culprit.kind !== 'load' && culprit.test.hooks);
    const worthUndoing = hasHooks ? [...new Set([...found, ...ranked])] : found;
    // If taking a snapshot is enough to change the outcome, then undoing something proves nothing.
    const trustworthy = this.rateWithCulprits < 1 || !this.isCured(dirty, culprits);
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
        writtenAt: place && { file: shownPath(tools.open, place.file), line: place.line },
        hint:
          verdict === 'brittle'
            ? SETTER_ADVICE
            : fixAdvice(difference.kind, tools.open.runner.advice, accusedOf(this.diagnosis)),
      };
    });
    return { leaks, secrets, cured: cause && fellows.length > 0 ? await this.curesToo(cause, fellows) : undefined };
  }

  /** Undoes the leak once, before all of them. */
  private curesToo(cause: Candidate, fellows: TestFailure[]): Promise<boolean[]> {
    const { culprits, verdict } = this.diagnosis;
    const plan = sharedPlan(this.experiment.run, culprits, fellows);
    const keys = new Set(fellows.map(failureKey));
    const victim = plan.steps.find((step) => keys.has(testKey(step))) ?? this.victim;
    const states = undoing(cause);
    const read = (run: Run): boolean[] =>
      readVictims(
        run,
        fellows.map(({ test }) => test),
        plan,
      ).map(
        ({ status }) =>
          states.every(({ id }) => run.undone.includes(id)) && status === (verdict === 'brittle' ? 'failed' : 'passed'),
      );
    return this.look(culprits, { task: 'undo', victim, states }, read, plan);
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
    return hits === runs ? 1 : (PROOF_RATE_DISCOUNT * hits) / runs;
  }

  /** Whether the victim had the outcome that it has without the culprits. */
  private isCured(run: Run, suspects: Suspect[]): boolean {
    const { status } = readVictim(run, this.experiment.victim, planOf(this.experiment, suspects));
    return status === (this.diagnosis.verdict === 'brittle' ? 'failed' : 'passed');
  }

  private async proves(candidate: Candidate, leastRuns: number): Promise<boolean> {
    const states = undoing(candidate);
    const { culprits } = this.diagnosis;
    const read = (run: Run): boolean =>
      states.every(({ id }) => run.undone.includes(id)) && this.isCured(run, culprits);
    for (let run = 0; run < Math.max(leastRuns, runsToSee(this.rateWithCulprits)); run += 1) {
      if (!(await this.look(culprits, { task: 'undo', victim: this.victim, states }, read))) return false;
    }
    return true;
  }

  private look<Value>(
    suspects: Suspect[],
    inspect: Inspection,
    read: (run: Run) => Value,
    plan = planOf(this.experiment, suspects),
  ): Promise<Value> {
    const { tools, experiment, lab } = this;
    this.probes += 1;
    const { limits, ...conditions } = conditionsOf(experiment, runsWarm(tools, experiment.method), lab.evidence);
    const total = (limits?.total ?? 0) + TIME_FOR_LOOKING_MS;
    const request = { mode: 'plan', ...plan, seed: experiment.run.seed, inspect } as const;
    // A snapshot holds the environment, so it stays out of the journal.
    const reader = { key: inspect.task === 'snapshot' ? undefined : inspect.task, read, describe: () => inspect.task };
    return tools.prober.job(request, { ...conditions, limits: { ...limits, total } }, reader);
  }
}
