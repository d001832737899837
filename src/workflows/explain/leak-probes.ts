import type { TestFailure } from '../../model/failure.js';
import { withoutValues } from '../../model/failure-message.js';
import type { Run } from '../../model/run.js';
import type { Suspect } from '../../model/suspect.js';
import { readVictim, readVictims } from '../../model/victim-result.js';
import { OutsideChanges } from '../../probe/with-outside-changes.js';
import type { Inspection, Plan, Stretch } from '../../protocol/job.cjs';
import { testKey } from '../../protocol/test-key.cjs';
import { without } from '../../search/confirm.js';
import { messageAlone } from '../../search/evidence.js';
import { MOST_LEAK_PROBES, PROOF_RATE_DISCOUNT } from '../../search/policy.js';
import { runsToSee } from '../../search/statistics.js';
import { accusedOf } from '../../search/verdict.js';
import type { Investigation } from '../isolate/isolate.js';
import { conditionsOf, judge, planOf, runsWarm } from '../lab/experiment.js';
import type { Tools } from '../lab/tools.js';
import { sharedPlan } from '../share/shared-lab.js';

const TIME_FOR_LOOKING_MS = 60_000;

export type Subject = Pick<Investigation, 'experiment' | 'lab' | 'diagnosis'>;

/** A stretch, and what its survey has sent. */
export interface Surveyed {
  stretch: Stretch;
  survey: string[];
}

type Task<Each = Inspection> = Each extends { stretch: Stretch } ? Omit<Each, 'stretch' | 'survey' | 'victim'> : never;

export function stretchOf(culprit: Suspect): Stretch {
  return { kind: culprit.kind, test: culprit.kind === 'load' ? { file: culprit.file, name: [] } : culprit.test };
}

/** Runs the probes of one explanation. They hold values from the tests' memory, so none goes into the journal. */
export class LeakProbes {
  readonly plan: Plan;
  /** The bounds that an inspection has hit. */
  readonly bounds = new Set<string>();
  readonly outside: OutsideChanges;
  private readonly tools: Tools;
  private readonly subject: Subject;
  private used = 0;

  constructor(tools: Tools, subject: Subject) {
    this.tools = tools;
    this.subject = subject;
    this.outside = new OutsideChanges(tools, subject.experiment.method.restore);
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
  isCured(run: Run, plan = this.plan): boolean {
    const { experiment, lab } = this.subject;
    const result = readVictim(run, experiment.victim, plan);
    if (result.status !== 'failed' || this.curedStatus !== 'failed') return result.status === this.curedStatus;
    // An undoing can break a test in many ways. Only the failure that it has alone shows what the setter provides.
    return withoutValues(result.message) === withoutValues(messageAlone(lab.evidence) ?? experiment.victim.message);
  }

  /** Whether the victim had the outcome that the culprits give it. */
  isUnchanged(run: Run): boolean {
    const { experiment, diagnosis } = this.subject;
    const outcome = judge(experiment, readVictim(run, experiment.victim, this.plan));
    return outcome === (diagnosis.verdict === 'brittle' ? 'passed' : 'failed');
  }

  /** Undefined for a stretch that would have to go on into another process. */
  async survey(stretch: Stretch): Promise<Surveyed | undefined> {
    const { inspected } = await this[stretch.until ? 'attempt' : 'inspect'](
      { stretch, survey: [] },
      { task: 'survey' },
    );
    return inspected.bounds && { stretch, survey: inspected.survey };
  }

  /** Throws if the inspection did not come to its end. */
  async inspect(surveyed: Surveyed, task: Task, plan = this.plan): Promise<Run> {
    const run = await this.attempt(surveyed, task, plan);
    if (run.inspected.bounds) return run;
    const lastWords = run.output.trim().split('\n').at(-1);
    const [problem] = run.problems;
    if (problem) throw new Error(`${problem.during}: ${problem.message}`);
    if (run.exit.timedOut) throw new Error('the time ran out');
    throw new Error(`the ${run.ready ? 'run ended before the inspection did' : 'runner did not start'}: ${lastWords}`);
  }

  async attempt(surveyed: Surveyed, task: Task, plan = this.plan): Promise<Run> {
    const run = await this.run(plan, { ...surveyed, ...task, victim: this.subject.experiment.end.step });
    for (const bound of run.inspected.bounds ?? []) this.bounds.add(bound);
    return run;
  }

  /** For each of these further victims, whether the same undoing cures it. */
  async curesToo(surveyed: Surveyed, ids: string[], fellows: TestFailure[]): Promise<boolean[]> {
    const { experiment, diagnosis } = this.subject;
    const plan = sharedPlan(experiment.run, diagnosis.culprits, fellows);
    const tests = fellows.map(({ test }) => test);
    const keys = new Set(tests.map(testKey));
    const victim = plan.steps.find((step) => keys.has(testKey(step)));
    const { stretch, survey } = surveyed;
    const until = stretch.until && victim;
    const run = await this.run(plan, { task: 'undo', ids, stretch: { ...stretch, until }, survey, victim });
    const undone = ids.every((id) => run.inspected.undone.includes(id));
    return readVictims(run, tests, plan).map(({ status }) => undone && status === this.curedStatus);
  }

  run(plan: Plan, inspect?: Exclude<Inspection, { task: 'changes' }>): Promise<Run> {
    return inspect ? this.outside.inspect(inspect, (rest) => this.launch(plan, rest)) : this.launch(plan);
  }

  private launch(plan: Plan, inspect?: Inspection): Promise<Run> {
    const { tools } = this;
    const { experiment, lab } = this.subject;
    this.used += 1;
    const { limits, ...conditions } = conditionsOf(experiment, runsWarm(tools, experiment.method), lab.evidence);
    const total = (limits?.total ?? 0) + TIME_FOR_LOOKING_MS;
    const describe = (run: Run): string =>
      `${inspect?.task ?? 'no inspection'}, the victim ${readVictim(run, experiment.victim, plan).status}`;
    return tools.prober.job(
      { mode: 'plan', ...plan, seed: experiment.run.seed, inspect },
      { ...conditions, limits: { ...limits, total } },
      { key: undefined, read: (run) => run, describe },
    );
  }

  private get curedStatus(): 'passed' | 'failed' {
    return this.subject.diagnosis.verdict === 'brittle' ? 'failed' : 'passed';
  }
}
