// The real side of search/company.ts: runs the lead's probes and its command with the other victims in them.

import { type Failure, type TestFailure, unhandledIn } from '../../model/failure.js';
import type { VerifiedCommand } from '../../model/finding.js';
import type { RunRecord } from '../../model/run.js';
import type { Suspect } from '../../model/suspect.js';
import { likenessOf, readVictims, stepsMissed, type VictimResult } from '../../model/victim-result.js';
import type { Plan } from '../../protocol/job.cjs';
import { testKey } from '../../protocol/test-key.cjs';
import { Company } from '../../search/company.js';
import type { ProbeEvidence } from '../../search/evidence.js';
import type { Outcome, Verification } from '../../search/lab.js';
import { MOST_IN_FIRST_COMMAND } from '../../search/policy.js';
import type { Ridden } from '../../search/shared-probes.js';
import { type Candidate, candidateCommands, forCommand, safeToPaste } from './candidate-commands.js';
import { type Experiment, evidenceOf, judge, optionsOf, planKeyOf, planOf, probeVictim } from './experiment.js';
import type { PlanOptions } from './failing-run.js';
import { runForOthers } from './needed-variables.js';
import { inOrderOf, outcomesOf, sharedPlan, whateverTheValues } from './shared-plan.js';
import type { Tools } from './tools.js';

/** A run of failing tests with nothing before them. */
export interface Opening {
  plan: Plan;
  record: RunRecord;
}

/** A probe that has run. It counts only once it is taken. */
export interface Probed {
  shown: ProbeEvidence;
  take(): void;
}

const beginsWith = (list: string[], start: string[]): boolean => start.every((item, at) => list[at] === item);
const stepsOf = ({ steps }: Plan): string[] => steps.map(testKey);

export class Riders {
  /** Those that have failed with other values than at first. */
  readonly otherValues = new Set<Failure>();
  /** A command has been run with them, whatever came of it. */
  hasTriedCommand = false;
  /** One in which they and the lead have all failed. */
  command: VerifiedCommand | undefined;
  private readonly company: Company<TestFailure>;
  private isConfirming = false;

  /** `atFirst` ran after the lead and in its lane. `opening` stands for the lead's run alone, if it begins with the lead. */
  constructor(
    private readonly lead: TestFailure,
    readonly atFirst: TestFailure[],
    private opening?: Opening,
  ) {
    this.company = new Company(atFirst);
  }

  /** Those that have had the lead's outcome in every probe. */
  get staying(): TestFailure[] {
    return this.company.riders;
  }

  get isInDoubt(): boolean {
    return this.company.isInDoubt;
  }

  /** `printed` is the command of the lead's verdict. */
  ridden(experiment: Experiment, printed: VerifiedCommand | undefined): Ridden {
    const command = printed === this.command ? printed : undefined;
    return { ridesOf: (suspects) => this.company.ridesOf(planKeyOf(experiment, suspects)), command };
  }

  onPhase(phase: 'searching' | 'confirming' | 'measuring'): void {
    this.isConfirming = phase === 'confirming';
    if (phase === 'measuring') this.dismiss();
  }

  dismiss(): void {
    this.company.dismiss();
  }

  /** They ride only in what may count as evidence. In the halving they would only cost time. */
  async probe(experiment: Experiment, suspects: Suspect[], options: PlanOptions): Promise<Probed> {
    const { company, lead } = this;
    const { run, method } = experiment;
    const key = planKeyOf(experiment, suspects);
    const own = planOf(experiment, suspects);
    const leads = (plan: Plan): boolean => beginsWith(stepsOf(plan), stepsOf(own));
    const planWith = (victims: TestFailure[]): Plan => sharedPlan(run, suspects, victims, run.traits.repeats);
    const opening = this.opening && leads(this.opening.plan) ? this.opening : undefined;
    this.opening = undefined;
    const victims = [lead, ...company.riders];
    const mayRide = victims.length > 1 && (suspects.length <= 1 || this.isConfirming) && leads(planWith(victims));
    const take = ({ result }: ProbeEvidence, isExact: boolean): void =>
      company.leadHad(key, whateverTheValues(likenessOf(result, lead)), isExact);
    if (!opening && !mayRide) {
      const shown = await probeVictim(experiment, suspects, options);
      return { shown, take: () => take(shown, true) };
    }

    const isReversed = company.isDueReversed(key);
    const plan = opening?.plan ?? planWith(isReversed ? victims.toReversed() : victims);
    const ran = inOrderOf(plan, victims);
    const record = opening?.record ?? (await run.probe(plan, { ...optionsOf(method), victims: ran, ...options }));
    const results = readVictims(record, ran, plan);
    const shown = evidenceOf(experiment, suspects, record, results.get(lead) as VictimResult);
    // After its riders the lead finds other values, as they do after it.
    if (!leads(plan)) shown.outcome = whateverTheValues(likenessOf(shown.result, lead));
    if (!leads(plan) && !company.bearsReversal(key, shown.outcome)) {
      // The second chance that a flaky lead gets is paid for with one more run.
      const again = await this.probe(experiment, suspects, options);
      return again.shown.outcome === shown.outcome ? again : this.probe(experiment, suspects, options);
    }
    const loadsAlike = run.history.loadsFirst
      ? plan.files.length === own.files.length
      : beginsWith(plan.files, own.files);
    const takeAll = (): void => {
      // Only a probe of the lead by itself finds out what its plan lacks.
      take(shown, !leads(plan) || (loadsAlike && shown.outcome !== 'unclear'));
      results.delete(lead);
      company.ridersHad(key, outcomesOf(results, this.otherValues), ran.at(-1) === lead ? 'reversed' : 'forward');
    };
    return { shown, take: takeAll };
  }

  /** Tries one command for the whole cause, which saves a boot. It must be as native as the lead's own would be. */
  async verify(
    tools: Pick<Tools, 'open' | 'sandbox'>,
    experiment: Experiment,
    suspects: Suspect[],
  ): Promise<Verification> {
    const { run, method } = experiment;
    const victims = [this.lead, ...this.staying];
    // A runner that has to rehearse seldom finds a seed for the order of many tests.
    if (victims.length === 1 || victims.length > MOST_IN_FIRST_COMMAND || run.traits.rehearses) return { passes: 0 };
    const plan = forCommand(sharedPlan(run, suspects, victims));
    const [[command], [own]] = [plan, forCommand(planOf(experiment, suspects))].map((each) =>
      candidateCommands(tools.open, run, each),
    ) as [Iterable<Candidate>, Iterable<Candidate>];
    if (!command || command.native !== own?.native) return { passes: 0 };
    this.hasTriedCommand = true;
    const ofLead = (record: RunRecord): Outcome =>
      judge(experiment, readVictims(record, victims, plan).get(this.lead) as VictimResult);
    const shows = (record: RunRecord): boolean => {
      const outcomes = [...outcomesOf(readVictims(record, victims, plan), this.otherValues).values(), ofLead(record)];
      return record.exit.code !== 0 && stepsMissed(record, plan) === 0 && outcomes.every((one) => one === 'failed');
    };
    const tried = await runForOthers(run, plan, command, { victims, restore: method.restore }, shows);
    const { record } = tried;
    if (!shows(record) || (command.native && record.endangered?.length))
      return { passes: Number(ofLead(record) === 'passed') };
    this.command = safeToPaste(tools, run, plan, tried.command, record);
    return { verified: this.command, unhandled: unhandledIn(record), passes: 0 };
  }
}
