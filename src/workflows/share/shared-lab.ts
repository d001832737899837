// The real side of search/shared-probes.ts.

import type { TestFailure } from '../../model/failure.js';
import { byGroup } from '../../model/groups.js';
import { type Suspect, testSuspect } from '../../model/suspect.js';
import { likenessOf, readVictims, stepsMissed, type VictimResult } from '../../model/victim-result.js';
import type { Plan } from '../../protocol/job.cjs';
import { testKey } from '../../protocol/test-key.cjs';
import type { Lab } from '../../search/lab.js';
import type { Outcomes, SharedLab } from '../../search/shared-probes.js';
import type { Investigation } from '../isolate/isolate.js';
import { candidateCommands, forCommand, safeToPaste } from '../lab/candidate-commands.js';
import { type Experiment, optionsOf } from '../lab/experiment.js';
import type { FailingRun } from '../lab/failing-run.js';
import { learnPrerequisites } from '../lab/prerequisites.js';
import type { Tools } from '../lab/tools.js';

/** The suspects, then the victims. Unless it `interleaves`, each file and group is kept together. */
export function sharedPlan(
  { planner }: FailingRun,
  suspects: Suspect[],
  victims: TestFailure[],
  interleaves = false,
): Plan {
  const tests = suspects.filter(({ kind }) => kind !== 'load');
  const last = byGroup(victims.map(({ test }) => testSuspect(test)));
  // To leave a culprit's group would run its after-all hooks, which may clean.
  const mayLeave = interleaves && tests.every((suspect) => suspect.kind === 'test' && !suspect.test.hooks);
  const order = mayLeave ? [...tests, ...last] : byGroup([...tests, ...last]);
  const loads = suspects.filter(({ kind }) => kind === 'load');
  return planner.markRenamed(planner.plan([...loads, ...order], { file: order.at(-1)?.file ?? '' }));
}

/** Probes the victims of one run by the method that has worked for one of them. */
export class RealSharedLab implements SharedLab<TestFailure> {
  /** The victims that have failed with other values than at first, as each changes what the next one sees. */
  readonly otherValues = new Set<TestFailure>();
  readonly planKey: Lab['planKey'];
  readonly prerequisites: Lab['prerequisites'];
  private readonly experiment: Experiment;
  private readonly triesNative: boolean;

  constructor(
    private readonly tools: Pick<Tools, 'open' | 'sandbox'>,
    { experiment, lab, diagnosis }: Investigation,
  ) {
    this.experiment = experiment;
    this.planKey = lab.planKey;
    this.prerequisites = lab.prerequisites;
    // A runner that has to rehearse seldom finds a seed for the order of many tests.
    this.triesNative = Boolean(diagnosis.reproduce?.native) && !experiment.run.traits.rehearses;
  }

  async probe(
    suspects: Suspect[],
    victims: TestFailure[],
    restore = this.experiment.method.restore,
  ): Promise<Outcomes<TestFailure>> {
    const { run, method } = this.experiment;
    const plan = sharedPlan(run, suspects, victims, run.traits.repeats);
    const ran = inOrderOf(plan, victims);
    const results = readVictims(await run.probe(plan, { ...optionsOf(method), restore, victims: ran }), ran, plan);
    const [first] = results.values();
    const unloadable = first?.status === 'unclear' ? first.unloadable : undefined;
    const outcomes = this.outcomesOf(results);
    if (unloadable === undefined) return outcomes;
    if (await learnPrerequisites(run, unloadable)) return this.probe(suspects, victims, restore);
    // One file that does not load spoils the probe, so the victims of the other files run without it.
    const others = victims.filter(({ file }) => file !== unloadable);
    const isAvoidable = others.length < victims.length && suspects.every(({ file }) => file !== unloadable);
    if (!isAvoidable || others.length === 0) return outcomes;
    return new Map([...outcomes, ...(await this.probe(suspects, others, restore))]);
  }

  orderOf(suspects: Suspect[], victims: TestFailure[]): TestFailure[] {
    const { run } = this.experiment;
    return inOrderOf(sharedPlan(run, suspects, victims, run.traits.repeats), victims);
  }

  async verify(suspects: Suspect[], victims: TestFailure[]): ReturnType<SharedLab<TestFailure>['verify']> {
    const { run, method } = this.experiment;
    const plan = forCommand(sharedPlan(run, suspects, victims));
    const ran = inOrderOf(plan, victims);
    for (const command of candidateCommands(this.tools.open, run, plan, undefined, Number(this.triesNative))) {
      const record = await run.probe(plan, { command, victims: ran, restore: method.restore });
      if (record.exit.code === 0 || stepsMissed(record, plan) !== 0) continue;
      const outcomes = this.outcomesOf(readVictims(record, ran, plan));
      const allFailed = [...outcomes.values()].every((outcome) => outcome === 'failed');
      if (command.native && (!allFailed || record.endangered?.length)) continue;
      return { command: safeToPaste(this.tools, run, plan, command, record.endangered), outcomes };
    }
    return { outcomes: new Map(victims.map((victim) => [victim, 'unclear'])) };
  }

  private outcomesOf(results: Map<TestFailure, VictimResult>): Outcomes<TestFailure> {
    const outcomes: Outcomes<TestFailure> = new Map();
    for (const [victim, result] of results) {
      const likeness = likenessOf(result, victim);
      if (likeness === 'other-values') this.otherValues.add(victim);
      outcomes.set(victim, likeness === 'other-values' ? 'failed' : likeness);
    }
    return outcomes;
  }
}

function inOrderOf({ steps }: Plan, victims: TestFailure[]): TestFailure[] {
  const byKey = new Map(victims.map((victim) => [testKey(victim.test), victim]));
  return steps.flatMap((step) => (step.hooksOnly ? [] : (byKey.get(testKey(step)) ?? [])));
}
