// The real side of search/shared-probes.ts.

import type { Failure } from '../../model/failure.js';
import type { RunRecord } from '../../model/run.js';
import type { Suspect } from '../../model/suspect.js';
import { readVictims, stepsMissed } from '../../model/victim-result.js';
import type { Lab, Outcome } from '../../search/lab.js';
import type { Outcomes, SharedLab } from '../../search/shared-probes.js';
import type { Investigation } from '../isolate/isolate.js';
import { candidateCommands, forCommand, safeToPaste } from '../lab/candidate-commands.js';
import { type Experiment, optionsOf } from '../lab/experiment.js';
import { runForOthers } from '../lab/needed-variables.js';
import { learnPrerequisites } from '../lab/prerequisites.js';
import { inOrderOf, outcomesOf, sharedPlan } from '../lab/shared-plan.js';
import type { Tools } from '../lab/tools.js';

/** Probes the victims of one run by the method that has worked for one of them. */
export class RealSharedLab implements SharedLab<Failure> {
  /** The victims that have failed with other values than at first. */
  readonly otherValues = new Set<Failure>();
  readonly planKey: Lab['planKey'];
  readonly prerequisites: Lab['prerequisites'];
  private readonly experiment: Experiment;
  private readonly triesNative: boolean;

  constructor(
    private readonly tools: Pick<Tools, 'open' | 'sandbox'>,
    { experiment, lab, diagnosis }: Investigation,
    mayBeNative = true,
  ) {
    this.experiment = experiment;
    this.planKey = lab.planKey;
    this.prerequisites = lab.prerequisites;
    // A runner that has to rehearse seldom finds a seed for the order of many tests.
    this.triesNative = mayBeNative && Boolean(diagnosis.reproduce?.native) && !experiment.run.traits.rehearses;
  }

  async probe(
    suspects: Suspect[],
    victims: Failure[],
    restore = this.experiment.method.restore,
  ): Promise<Outcomes<Failure>> {
    const { run, method } = this.experiment;
    const plan = sharedPlan(run, suspects, victims, run.traits.repeats);
    const ran = inOrderOf(plan, victims);
    const results = readVictims(await run.probe(plan, { ...optionsOf(method), restore, victims: ran }), ran, plan);
    const [first] = results.values();
    const unloadable = first?.status === 'unclear' ? first.unloadable : undefined;
    const outcomes = outcomesOf(results, this.otherValues);
    if (unloadable === undefined) return outcomes;
    if (await learnPrerequisites(run, unloadable)) return this.probe(suspects, victims, restore);
    // One file that does not load spoils the probe, so the victims of the other files run without it.
    const others = victims.filter(({ file }) => file !== unloadable);
    const isAvoidable = others.length < victims.length && suspects.every(({ file }) => file !== unloadable);
    if (!isAvoidable || others.length === 0) return outcomes;
    return new Map([...outcomes, ...(await this.probe(suspects, others, restore))]);
  }

  orderOf(suspects: Suspect[], victims: Failure[]): Failure[] {
    const { run } = this.experiment;
    return inOrderOf(sharedPlan(run, suspects, victims, run.traits.repeats), victims);
  }

  async verify(suspects: Suspect[], victims: Failure[]): ReturnType<SharedLab<Failure>['verify']> {
    const { run, method } = this.experiment;
    const plan = forCommand(sharedPlan(run, suspects, victims));
    const ran = inOrderOf(plan, victims);
    const isWhole = (record: RunRecord): boolean => record.exit.code !== 0 && stepsMissed(record, plan) === 0;
    const outcomesIn = (record: RunRecord): Map<Failure, Outcome> =>
      outcomesOf(readVictims(record, ran, plan), this.otherValues);
    const shows = (record: RunRecord): boolean =>
      isWhole(record) && [...outcomesIn(record).values()].every((outcome) => outcome === 'failed');
    const options = { victims: ran, restore: method.restore };
    for (const candidate of candidateCommands(this.tools.open, run, plan, undefined, Number(this.triesNative))) {
      const { record, command } = await runForOthers(run, plan, candidate, options, shows);
      if (!isWhole(record) || (command.native && (!shows(record) || record.endangered?.length))) continue;
      return { command: safeToPaste(this.tools, run, plan, command, record), outcomes: outcomesIn(record) };
    }
    return { outcomes: new Map(victims.map((victim) => [victim, 'unclear'])) };
  }
}
