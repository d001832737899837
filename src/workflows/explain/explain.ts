import { failureKey } from '../../model/failure.js';
import type { Finding, Leak } from '../../model/finding.js';
import type { Note } from '../../model/note.js';
import { showProblem } from '../../model/progress.js';
import type { Run } from '../../model/run.js';
import { Stopped } from '../../model/stopped.js';
import type { Suspect } from '../../model/suspect.js';
import { readVictim } from '../../model/victim-result.js';
import { shownPath } from '../../project/open-project.js';
import type { Inspection, TestId, Undo } from '../../protocol/job.cjs';
import { fixAdvice, SETTER_ADVICE } from '../../runners/fix-advice.js';
import { without } from '../../search/confirm.js';
import { PROOF_RATE_DISCOUNT } from '../../search/policy.js';
import { runsToSee } from '../../search/statistics.js';
import type { Diagnosis } from '../../search/verdict.js';
import { accusedOf } from '../../search/verdict.js';
import { maskSecrets } from '../../text/secrets.js';
import type { Experiment } from '../diagnose/experiment.js';
import { conditionsOf, planOf, runsWarm } from '../diagnose/experiment.js';
import { wordsOfLabel } from '../diagnose/guesses.js';
import type { Investigation } from '../diagnose/investigate.js';
import type { SerialLab } from '../diagnose/serial-lab.js';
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

interface Explanation {
  leaks: Leak[];
  /** Values that have turned out to be secrets. They are never stored. */
  secrets: string[];
}

/** Compares the state that the victim starts from with and without the culprits, and proves what matters. */
class Explainer {
  private readonly tools: Tools;
  private readonly experiment: Experiment;
  private readonly lab: SerialLab;
  private readonly diagnosis: Diagnosis;
  private readonly victim: TestId;
  private probes = 0;

  constructor(tools: Tools, { experiment, lab, diagnosis }: Investigation, victim: TestId) {
    this.tools = tools;
    this.experiment = experiment;
    this.lab = lab;
    this.diagnosis = diagnosis;
    this.victim = victim;
  }

  async explain(): Promise<Explanation> {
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
        hint: verdict === 'brittle' ? SETTER_ADVICE : fixAdvice(difference.kind, tools.open.runner.advice),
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

  private look<Value>(suspects: Suspect[], inspect: Inspection, read: (run: Run) => Value): Promise<Value> {
    const { tools, experiment, lab } = this;
    this.probes += 1;
    const { limits, ...conditions } = conditionsOf(experiment, runsWarm(tools, experiment.method), lab.evidence);
    const total = (limits?.total ?? 0) + TIME_FOR_LOOKING_MS;
    const request = { mode: 'plan', ...planOf(experiment, suspects), seed: experiment.run.seed, inspect } as const;
    // A snapshot holds the environment, so it stays out of the journal.
    const reader = { key: inspect.task === 'snapshot' ? undefined : inspect.task, read, describe: () => inspect.task };
    return tools.prober.job(request, { ...conditions, limits: { ...limits, total } }, reader);
  }
}

/** The finding with what its culprits leak. Whatever goes wrong while looking, the finding stands. */
export async function withExplanation(tools: Tools, investigation: Investigation, finding: Finding): Promise<Finding> {
  const { open, journal, progress } = tools;
  const { victim, end } = investigation.experiment;
  const { step } = end;
  if (!step || victim.crashed || open.adapter.traits.exitStatusOnly) return finding;
  progress.show({ type: 'phase', phase: 'looking for the leak' });
  const explained = await journal
    .remember(['leaks', failureKey(victim), finding.culprits], async () => {
      const { leaks, secrets } = await new Explainer(tools, investigation, step).explain();
      return { leaks, failure: maskSecrets(finding.failure, secrets) };
    })
    .catch((error: unknown) => {
      if (error instanceof Stopped) throw error;
      showProblem(progress, 'looking for the leak', error);
      return maskSecrets(error instanceof Error ? error.message : String(error));
    });
  if (typeof explained === 'string')
    return { ...finding, notes: [...finding.notes, { code: 'looking-failed', reason: explained }] };
  const { leaks, failure } = explained;
  const best = leaks[0]?.proven ? leaks : [...finding.leaks, ...leaks];
  const notes: Note[] = best.length > 0 ? finding.notes : [...finding.notes, { code: 'no-visible-difference' }];
  return { ...finding, failure, leaks: best, notes };
}
