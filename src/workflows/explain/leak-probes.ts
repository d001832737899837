import type { TestFailure } from '../../model/failure.js';
import { withoutValues } from '../../model/failure-message.js';
import type { Inspected, Run, RunRecord } from '../../model/run.js';
import type { Suspect } from '../../model/suspect.js';
import { readVictim, readVictims } from '../../model/victim-result.js';
import type { Inspection, Plan, Stretch } from '../../protocol/job.cjs';
import { testKey } from '../../protocol/test-key.cjs';
import { without } from '../../search/confirm.js';
import { messageAlone } from '../../search/evidence.js';
import { MOST_LEAK_PROBES, PROOF_RATE_DISCOUNT, TIME_FOR_LOOKING_MS } from '../../search/policy.js';
import { runsToSee } from '../../search/statistics.js';
import { accusedOf } from '../../search/verdict.js';
import type { Investigation } from '../isolate/isolate.js';
import { judge, limitsOf, optionsOf, planOf } from '../lab/experiment.js';
import type { PlanOptions } from '../lab/failing-run.js';
import { sharedPlan } from '../share/shared-lab.js';
import { maskedRecord, secretsAmong } from './masking.js';

export type Subject = Pick<Investigation, 'experiment' | 'lab' | 'diagnosis'>;

/** A stretch, and what its survey has sent. */
export interface Surveyed {
  stretch: Stretch;
  survey: string[];
}

export type InspectedRun = RunRecord & { inspected: Inspected };

type Task<Each = Inspection> = Each extends { stretch: Stretch } ? Omit<Each, 'stretch' | 'survey' | 'victim'> : never;

export function stretchOf(culprit: Suspect): Stretch {
  return { kind: culprit.kind, test: culprit.kind === 'load' ? { file: culprit.file, name: [] } : culprit.test };
}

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
    const { experiment, lab } = this.subject;
    const result = readVictim(run, experiment.victim, plan);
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
    const check = stretch.until ? undefined : requireInspected;
    const { inspected } = await this.inspect({ stretch, survey: [] }, { task: 'survey' }, { check });
    return inspected.bounds && { stretch, survey: inspected.survey };
  }

  /** Lists the changes, and undoes all that may be. Throws if the inspection does not come to its end. */
  look(surveyed: Surveyed): Promise<InspectedRun> {
    return this.inspect(surveyed, { task: 'look', undo: true }, { check: requireInspected });
  }

  async inspect(surveyed: Surveyed, task: Task, options: PlanOptions = {}, plan = this.plan): Promise<InspectedRun> {
    const inspect = { victim: this.subject.experiment.end.step, ...surveyed, ...task };
    const forJournal = (record: RunRecord): RunRecord | undefined => {
      // A record from the journal is masked already, so only a new one has secrets to learn.
      this.secrets.push(...secretsAmong(record.inspected?.changes ?? []));
      // Another run may get further than one that failed or met a bound.
      return record.inspected?.bounds?.length === 0 ? maskedRecord(record, this.secrets, this.messages) : undefined;
    };
    const run = (await this.run(plan, { ...options, job: { inspect }, forJournal })) as InspectedRun;
    for (const bound of run.inspected.bounds ?? []) this.bounds.add(bound);
    return run;
  }

  /** Those of the further victims that the same undoing cures. */
  async othersCuredBy({ stretch, survey }: Surveyed, ids: string[]): Promise<TestFailure[]> {
    const { others: victims, subject } = this;
    if (victims.length === 0) return [];
    const plan = sharedPlan(subject.experiment.run, subject.diagnosis.culprits, victims);
    const keys = new Set(victims.map(({ test }) => testKey(test)));
    const victim = plan.steps.find((step) => keys.has(testKey(step)));
    const theirs = { stretch: { ...stretch, until: stretch.until && victim }, survey, victim };
    const run = await this.inspect(theirs, { task: 'undo', ids }, { victims }, plan);
    const results = readVictims(run, victims, plan);
    const isUndone = ids.every((id) => run.inspected.undone.includes(id));
    return victims.filter((other) => isUndone && results.get(other)?.status === this.curedStatus);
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
