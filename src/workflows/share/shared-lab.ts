// The real side of search/shared-probes.ts.

import type { TestFailure } from '../../model/failure.js';
import { failureKey } from '../../model/failure.js';
import { signatureOf, withoutValues } from '../../model/failure-message.js';
import { byGroup } from '../../model/groups.js';
import type { Suspect } from '../../model/suspect.js';
import { testSuspect } from '../../model/suspect.js';
import type { VictimResult } from '../../model/victim-result.js';
import { readVictims, stepsMissed } from '../../model/victim-result.js';
import type { Reader } from '../../probe/probe.js';
import type { Plan } from '../../protocol/job.cjs';
import { testKey } from '../../protocol/test-key.cjs';
import type { Lab, Outcome } from '../../search/lab.js';
import type { Outcomes, SharedLab } from '../../search/shared-probes.js';
import { counted } from '../../text/terminal.js';
import type { Investigation } from '../isolate/isolate.js';
import { candidateCommands, forCommand, safeToPaste } from '../lab/candidate-commands.js';
import type { Experiment } from '../lab/experiment.js';
import { runsWarm } from '../lab/experiment.js';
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

/** What is kept of a shared probe. `values`: it failed as at first but for the values in its message. */
type Shown = { outcomes: (Outcome | 'values')[]; unloadable?: string; endangered?: string[] };

/** Probes the victims of one run by the method that has worked for one of them. */
export class RealSharedLab implements SharedLab<TestFailure> {
  /** The victims that have failed with other values than at first, as each changes what the next one sees. */
  readonly otherValues = new Set<TestFailure>();
  readonly planKey: Lab['planKey'];
  readonly prerequisites: Lab['prerequisites'];
  private readonly tools: Tools;
  private readonly experiment: Experiment;
  private readonly triesNative: boolean;

  constructor(tools: Tools, { experiment, lab, diagnosis }: Investigation) {
    this.tools = tools;
    this.experiment = experiment;
    this.planKey = lab.planKey;
    this.prerequisites = lab.prerequisites;
    // A runner that has to rehearse seldom finds a seed for the order of many tests.
    this.triesNative = Boolean(diagnosis.reproduce?.native) && !tools.open.adapter.traits.rehearses;
  }

  async probe(
    suspects: Suspect[],
    victims: TestFailure[],
    restore = this.experiment.method.restore,
  ): Promise<Outcomes<TestFailure>> {
    const { run, method } = this.experiment;
    const plan = sharedPlan(run, suspects, victims, this.tools.open.adapter.traits.repeats);
    const conditions = {
      limits: { total: run.timeLimit },
      warm: runsWarm(this.tools, { ...method, restore }),
      restore,
    };
    const ran = inOrderOf(plan, victims);
    const shown = await this.tools.prober.job(
      { mode: 'plan', ...plan, seed: run.seed },
      conditions,
      readerOf(ran, plan),
    );
    const { unloadable } = shown;
    const outcomes = this.outcomesOf(ran, shown);
    if (unloadable === undefined) return outcomes;
    if (await learnPrerequisites(this.tools.prober, run, unloadable)) return this.probe(suspects, victims, restore);
    // One file that does not load spoils the probe, so the victims of the other files run without it.
    const others = victims.filter(({ file }) => file !== unloadable);
    const isAvoidable = others.length < victims.length && suspects.every(({ file }) => file !== unloadable);
    if (!isAvoidable || others.length === 0) return outcomes;
    return new Map([...outcomes, ...(await this.probe(suspects, others, restore))]);
  }

  orderOf(suspects: Suspect[], victims: TestFailure[]): TestFailure[] {
    return inOrderOf(
      sharedPlan(this.experiment.run, suspects, victims, this.tools.open.adapter.traits.repeats),
      victims,
    );
  }

  async verify(suspects: Suspect[], victims: TestFailure[]): ReturnType<SharedLab<TestFailure>['verify']> {
    const { run, method } = this.experiment;
    const plan = forCommand(sharedPlan(run, suspects, victims));
    const ran = inOrderOf(plan, victims);
    const conditions = { limits: { total: run.timeLimit }, restore: method.restore };
    const commands = [...candidateCommands(this.tools.open, run, plan, undefined, Number(this.triesNative))];
    for (const { command, native, start } of commands) {
      const shown = await this.tools.prober.command(command, conditions, readerOf(ran, plan, true), start);
      const outcomes = this.outcomesOf(ran, shown);
      const allFailed = [...outcomes.values()].every((outcome) => outcome === 'failed');
      if (native && (!allFailed || shown.endangered?.length)) continue;
      return { command: safeToPaste(this.tools, run, plan, { command, native }, shown.endangered), outcomes };
    }
    return { outcomes: new Map(victims.map((victim) => [victim, 'unclear'])) };
  }

  private outcomesOf(ran: TestFailure[], { outcomes }: Shown): Outcomes<TestFailure> {
    return new Map(
      ran.map((victim, at) => {
        const outcome = outcomes[at] ?? 'unclear';
        if (outcome === 'values') this.otherValues.add(victim);
        return [victim, outcome === 'values' ? 'failed' : outcome];
      }),
    );
  }
}

function inOrderOf({ steps }: Plan, victims: TestFailure[]): TestFailure[] {
  const byKey = new Map(victims.map((victim) => [testKey(victim.test), victim]));
  return steps.flatMap((step) => (step.hooksOnly ? [] : (byKey.get(testKey(step)) ?? [])));
}

function readerOf(victims: TestFailure[], plan: Plan, isCommand = false): Reader<Shown> {
  const judged = (result: VictimResult, { message }: TestFailure): Shown['outcomes'][number] => {
    if (result.status !== 'failed') return result.status;
    if (signatureOf(result.message) === signatureOf(message)) return 'failed';
    return withoutValues(result.message) === withoutValues(message) ? 'values' : 'different';
  };
  return {
    key: ['shared', victims.map(failureKey)],
    read(run) {
      if (isCommand && (run.exit.code === 0 || stepsMissed(run, plan) !== 0)) return { outcomes: [] };
      const steps = new Map(plan.steps.map((step) => [testKey(step), step]));
      const results = readVictims(
        run,
        victims.map(({ test }) => steps.get(testKey(test)) ?? test),
        plan,
      );
      const [first] = results;
      const outcomes = victims.map((victim, at) => judged(results[at] as VictimResult, victim));
      const unloadable = first?.status === 'unclear' ? first.unloadable : undefined;
      return { outcomes, unloadable, endangered: isCommand ? run.files?.endangered : undefined };
    },
    describe: ({ outcomes }) =>
      `${outcomes.filter((outcome) => outcome === 'failed' || outcome === 'values').length} of ${counted(victims.length, 'victim')} failed`,
  };
}
