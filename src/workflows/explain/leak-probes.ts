import { isDeepStrictEqual } from 'node:util';
import type { Failure, TestFailure } from '../../model/failure.js';
import { withoutValues } from '../../model/failure-message.js';
import type { Inspected, Run, RunRecord } from '../../model/run.js';
import { readVictim, readVictims, type VictimResult } from '../../model/victim-result.js';
import type { Inspection, Plan, Stretch } from '../../protocol/job.cjs';
import { without } from '../../search/confirm.js';
import { messageAlone, type ProbeEvidence } from '../../search/evidence.js';
import { NEAR_LOOK } from '../../search/inspection-policy.js';
import { MOST_LEAK_PROBES, PROOF_RATE_DISCOUNT, TIME_FOR_LOOKING_MS } from '../../search/policy.js';
import { runsToSee } from '../../search/statistics.js';
import { accusedOf } from '../../search/verdict.js';
import type { Investigation } from '../isolate/isolate.js';
import { judge, limitsOf, optionsOf, planOf } from '../lab/experiment.js';
import type { PlanOptions } from '../lab/failing-run.js';
import { inOrderOf, sharedPlan } from '../lab/shared-plan.js';
import { stretchOf } from '../lab/survey.js';
import { maskedRecord, secretsAmong } from './masking.js';

export type Subject = Pick<Investigation, 'experiment' | 'lab' | 'diagnosis'>;

/** A stretch, and what its survey has sent. */
export interface Surveyed {
  stretch: Stretch;
  survey: string[];
  eachModule?: boolean;
}

export type InspectedRun = RunRecord & { inspected: Inspected };

type Task<Each = Inspection> = Each extends { stretch: Stretch } ? Omit<Each, keyof Surveyed | 'victim'> : never;

const hasUndone = ({ inspected }: InspectedRun, ids: string[]): boolean =>
  ids.every((id) => inspected.undone.includes(id));

/** Whether the agent has looked only at the state near the project. */
export const isNear = ({ inspected }: InspectedRun): boolean => inspected.bounds?.includes(NEAR_LOOK.bound) ?? false;

/** A near look is not cut short: it ends where it was told to. */
const boundsOf = ({ inspected }: RunRecord): string[] | undefined =>
  inspected?.bounds?.filter((bound) => bound !== NEAR_LOOK.bound);

function requireInspected(run: Run): void {
  if (run.inspected.bounds) return;
  const lastWords = run.output.trim().split('\n').at(-1);
  const [problem] = run.problems;
  if (problem) throw new Error(`${problem.during}: ${problem.message}`);
  if (run.exit.timedOut) throw new Error('the time ran out');
  throw new Error(`the ${run.ready ? 'run ended before the inspection did' : 'runner did not start'}: ${lastWords}`);
}

/** Runs the probes of one explanation. */
export class LeakProbes {
  readonly plan: Plan;
  /** The bounds that an inspection has hit. */
  readonly bounds = new Set<string>();
  /** The values that the looks have shown to be secrets. */
  readonly secrets: string[] = [];
  private used = 0;

  /** `others` are further victims of the same culprits. */
  constructor(
    private readonly subject: Subject,
    private readonly others: TestFailure[],
  ) {
    this.plan = planOf(subject.experiment, subject.diagnosis.culprits);
  }

  get left(): number {
    return MOST_LEAK_PROBES - this.used;
  }

  /** How many cures in a row it takes to believe one: more where the culprits have their effect only at times. */
  get runsForProof(): number {
    const { evidence, verdict } = this.subject.diagnosis;
    const { runs, failed } = evidence.withCulprits;
    const hits = verdict === 'brittle' ? runs - failed : failed;
    return hits === runs ? 1 : runsToSee((PROOF_RATE_DISCOUNT * hits) / runs);
  }

  /** The plan without the culprits. Their files stay loaded. */
  get controlPlan(): Plan {
    const { experiment, diagnosis, lab } = this.subject;
    const rest = accusedOf(diagnosis).reduce((left, culprit) => without(left, culprit, lab), diagnosis.culprits);
    return planOf(experiment, rest);
  }

  /** Whether the victim had the outcome that it has without the culprits. */
  isCured(run: RunRecord, plan = this.plan): boolean {
    return this.isCure(readVictim(run, this.subject.experiment.victim, plan));
  }

  private isCure(result: VictimResult): boolean {
    const { experiment, lab } = this.subject;
    if (result.status !== 'failed' || this.curedStatus !== 'failed') return result.status === this.curedStatus;
    // An undoing can break a test in many ways. Only the failure that it has alone shows what the setter provides.
    return withoutValues(result.message) === withoutValues(messageAlone(lab.evidence) ?? experiment.victim.message);
  }

  /** Whether the victim had the outcome that the culprits give it. */
  isUnchanged(run: RunRecord): boolean {
    const { experiment, diagnosis } = this.subject;
    const outcome = judge(experiment, readVictim(run, experiment.victim, this.plan));
    return outcome === (diagnosis.verdict === 'brittle' ? 'passed' : 'failed');
  }

  /** Undefined for a stretch that would have to go on into another process. */
  async survey(stretch: Stretch): Promise<Surveyed | undefined> {
    const { lab, diagnosis } = this.subject;
    const isSame = ({ suspects, survey }: ProbeEvidence): boolean =>
      survey !== undefined &&
      lab.planKey(suspects) === lab.planKey(diagnosis.culprits) &&
      isDeepStrictEqual(suspects.slice(-1).map(stretchOf), [stretch]);
    const known = lab.evidence.findLast(isSame)?.survey;
    if (known) return { stretch, survey: known };
    const check = stretch.until ? undefined : requireInspected;
    const { inspected } = await this.inspect({ stretch, survey: [] }, { task: 'survey' }, { check });
    return inspected.bounds && { stretch, survey: inspected.survey };
  }

  /** Lists the changes, and undoes all that may be. Throws if the inspection does not come to its end. */
  look(surveyed: Surveyed, reach: { near?: true } = {}): Promise<InspectedRun> {
    return this.inspect(surveyed, { task: 'look', undo: true, ...reach }, { check: requireInspected });
  }

  async inspect(surveyed: Surveyed, task: Task, options: PlanOptions = {}, plan = this.plan): Promise<InspectedRun> {
    const inspect = { victim: this.subject.experiment.end.step, ...surveyed, ...task };
    const forJournal = (record: RunRecord): RunRecord | undefined => {
      // A record from the journal is masked already, so only a new one has secrets to learn.
      this.secrets.push(...secretsAmong(record.inspected?.changes ?? []));
      // Another run may get further than one that failed or met a bound.
      return boundsOf(record)?.length === 0 ? maskedRecord(record, this.secrets, this.messages) : undefined;
    };
    const run = (await this.run(plan, { ...options, job: { inspect }, forJournal })) as InspectedRun;
    for (const bound of boundsOf(run) ?? []) this.bounds.add(bound);
    return run;
  }

  /** Undoes these once more, and gives the victims that this cures. The further victims are in the same run if they can be. */
  async curedBy(surveyed: Surveyed, ids: string[]): Promise<Failure[]> {
    const { others, subject } = this;
    const { victim } = subject.experiment;
    const mayShare = victim.kind === 'test' && others.length > 0 && this.leads([victim, ...others]);
    const together = mayShare ? await this.curedAmong([victim, ...others], surveyed, ids) : [];
    if (together.includes(victim)) return together;
    const run = await this.inspect(surveyed, { task: 'undo', ids });
    if (!this.isCured(run) || !hasUndone(run, ids)) return [];
    return [victim, ...(others.length > 0 ? await this.curedAmong(others, surveyed, ids) : [])];
  }

  /** Whether the first of these victims would run before the rest. */
  private leads(victims: TestFailure[]): boolean {
    return inOrderOf(this.planWith(victims), victims)[0] === victims[0];
  }

  private planWith(victims: TestFailure[]): Plan {
    return sharedPlan(this.subject.experiment.run, this.subject.diagnosis.culprits, victims);
  }

  private async curedAmong(victims: TestFailure[], { stretch, ...rest }: Surveyed, ids: string[]): Promise<Failure[]> {
    const plan = this.planWith(victims);
    const victim = inOrderOf(plan, victims)[0]?.test;
    const theirs = { stretch: { ...stretch, until: stretch.until && victim }, ...rest, victim };
    const run = await this.inspect(theirs, { task: 'undo', ids }, { victims }, plan);
    const isCured = ([one, result]: [Failure, VictimResult]): boolean =>
      one === this.subject.experiment.victim ? this.isCure(result) : result.status === this.curedStatus;
    return hasUndone(run, ids) ? [...readVictims(run, victims, plan)].filter(isCured).map(([one]) => one) : [];
  }

  run(plan: Plan, options: PlanOptions = {}): Promise<RunRecord> {
    const { experiment, lab } = this.subject;
    const { run, victim, method } = experiment;
    this.used += 1;
    const limits = { ...limitsOf(experiment, lab.evidence), total: run.timeLimit + TIME_FOR_LOOKING_MS };
    return run.probe(plan, { ...optionsOf(method), limits, victim, ...options });
  }

  /** The messages that a finding may quote. */
  private get messages(): string[] {
    const { experiment, lab } = this.subject;
    const inProbes = lab.evidence.flatMap(({ result }) => (result.status === 'failed' ? result : []));
    return [...new Set([experiment.victim, ...this.others, ...inProbes].map(({ message }) => message))];
  }

  private get curedStatus(): 'passed' | 'failed' {
    return this.subject.diagnosis.verdict === 'brittle' ? 'failed' : 'passed';
  }
}
