import { type Failure, failureKey } from '../../model/failure.js';
import { HANG, shapeOf, signatureOf } from '../../model/failure-message.js';
import type { Run } from '../../model/run.js';
import type { Suspect } from '../../model/suspect.js';
import { readVictim, SHORTEST_HANG_MS, type VictimResult } from '../../model/victim-result.js';
import { digest } from '../../probe/journal.js';
import type { Conditions, Reader } from '../../probe/prober.js';
import type { Plan, Step } from '../../protocol/job.cjs';
import { testKey } from '../../protocol/test-key.cjs';
import { totalCost } from '../../search/costs.js';
import type { Lab, Outcome, Verification } from '../../search/lab.js';
import { costsIn } from '../../search/narrow.js';
import type { PlanEnd } from '../../search/planner.js';
import type { Study } from '../tools.js';
import { learnPrerequisites } from './prerequisites.js';
import { verifyCommand } from './verify-command.js';

/** With this many variants of its message, a failure's values evidently change from run to run. */
const VARIANTS_BEFORE_LOOSENING = 3;
const SHORTEST_SUSPECTS_TO_SENSE_MS = 2000;
/** On a busy machine even instant tests take seconds, but then launches are slow too. */
const LAUNCHES_TO_SENSE = 4;
const SHORTEST_BOOT_TO_SENSE_MS = 1900;
/** So many tests cost seconds to load and report, which their durations do not show. */
const SUSPECTS_TO_SENSE = 3000;
const HANG_FACTOR = 20;

/** Thrown to start the diagnosis over, comparing messages by their shape. */
export class MessageVaries extends Error {}

export interface LabSettings {
  /** WarmProcesses may run the probes, and several at once. */
  quick: boolean;
  /** Messages count as the same if they have the same shape. */
  loose: boolean;
  sandbox?: Conditions['sandbox'];
}

/** The real `Lab`: probes of one victim in the user's project. */
export class VictimLab implements Lab {
  readonly study: Study;
  readonly ending: PlanEnd;
  readonly settings: LabSettings;
  readonly victim: Failure;
  /** The last reading in which the victim failed in another way, or did not run. */
  oddity: VictimResult | undefined;
  /** How it fails alone, where that is not how it failed in the first run. */
  messageAlone: string | undefined;
  private readonly variants = new Set<string>();
  private probes = 0;
  private quickestLaunch: number | undefined;
  /** The longest that the victim has taken to pass, in milliseconds. */
  private slowestPass: number | undefined;

  constructor(study: Study, victim: Failure, ending: PlanEnd, settings: LabSettings) {
    this.study = study;
    this.victim = victim;
    this.ending = ending;
    this.settings = settings;
  }

  get launchCost(): number {
    return this.quickestLaunch ?? this.study.history.bootCost;
  }

  get hooksOnly(): boolean {
    return this.study.open.adapter.traits.hooksOnly;
  }

  get jobs(): number {
    return this.settings.quick && !this.settings.sandbox ? this.study.jobs : 1;
  }

  get sawVariants(): boolean {
    return this.variants.size > 0;
  }

  get isWarm(): boolean {
    const { quick, sandbox } = this.settings;
    return quick && !sandbox && !this.study.hasReset && this.study.open.adapter.traits.staysWarm;
  }

  plan(suspects: Suspect[]): Plan {
    const { files, steps } = this.study.planner.plan(suspects, this.ending);
    const { renamed } = this.study.planner;
    return {
      files,
      steps:
        renamed.size === 0
          ? steps
          : steps.map((step) => (renamed.has(testKey(step)) ? { ...step, renamed: true } : step)),
    };
  }

  planKey(suspects: Suspect[]): string {
    const { files, steps } = this.study.planner.plan(suspects, this.ending);
    return digest([files, steps.map((step) => (step.hooksOnly ? [testKey(step)] : testKey(step)))]);
  }

  prerequisites(file: string): string[] {
    return this.study.planner.prerequisites.get(file) ?? [];
  }

  conditions(warm: boolean): Conditions {
    const { step } = this.ending;
    // Once the victim is known to be quick, the search need not sit out the whole limit each time that it hangs.
    const patience =
      this.victim.message === HANG && this.slowestPass !== undefined && step
        ? { key: testKey(step), ms: 1.25 * SHORTEST_HANG_MS + HANG_FACTOR * this.slowestPass }
        : undefined;
    return {
      limits: { total: this.study.limit, test: patience },
      warm: warm && this.isWarm,
      sandbox: this.settings.sandbox,
    };
  }

  async probe(suspects: Suspect[]): Promise<Outcome> {
    const plan = this.plan(suspects);
    // The first run alone is cold, so that no verdict rests on a server only.
    const conditions = this.conditions(this.probes++ > 0);
    const { reading, renamed, took, overhead } = await this.study.prober.job(
      { mode: 'plan', ...plan, seed: this.study.seed },
      conditions,
      this.reader(plan),
    );
    this.quickestLaunch = Math.min(this.quickestLaunch ?? Infinity, overhead);
    for (const key of renamed) this.study.planner.renamed.add(key);
    if (reading.status === 'passed') this.slowestPass = Math.max(this.slowestPass ?? 0, took);
    const unloadable = reading.status === 'unclear' ? reading.unloadable : undefined;
    if (unloadable !== undefined && (await learnPrerequisites(unloadable, this.study))) return this.probe(suspects);
    const outcome = this.judge(reading);
    if (suspects.length === 0)
      this.messageAlone = reading.status === 'failed' && outcome === 'different' ? reading.message : undefined;
    if (outcome === 'different' || outcome === 'unclear') this.oddity = reading;
    if (reading.status === 'failed' && outcome === 'different' && this.slowestPass !== undefined)
      this.noteVariant(reading.message);
    return outcome;
  }

  judge(reading: VictimResult): Outcome {
    if (reading.status !== 'failed') return reading.status;
    const essence = this.settings.loose ? shapeOf : signatureOf;
    return essence(reading.message) === essence(this.victim.message) ? 'failed' : 'different';
  }

  verify(suspects: Suspect[], tries: number): Promise<Verification> {
    // A victim that is to fail alone may do so in words of its own.
    const judge = (reading: VictimResult): Outcome =>
      suspects.length === 0 && reading.status === 'failed' ? 'failed' : this.judge(reading);
    // The command gets the whole time limit, which is what shows that a hang is one.
    const conditions = { ...this.conditions(false), limits: { total: this.study.limit } };
    return verifyCommand(this.study, this.victim, this.plan(suspects), { tries, conditions, judge });
  }

  sensor(suspects: Suspect[]): ReturnType<NonNullable<Lab['sensor']>> {
    const { step } = this.ending;
    const pays =
      suspects.length >= SUSPECTS_TO_SENSE ||
      totalCost(suspects, costsIn(this)) >
        Math.max(SHORTEST_SUSPECTS_TO_SENSE_MS, LAUNCHES_TO_SENSE * this.launchCost) ||
      (!this.isWarm && this.launchCost > SHORTEST_BOOT_TO_SENSE_MS);
    if (!pays || !step || this.victim.kind !== 'test' || !this.study.open.adapter.traits.repeats) return undefined;
    return async (blocks, found) => {
      const { files } = this.plan([...blocks.flat(), ...found]);
      const steps: Step[] = blocks.flatMap((block) => this.plan([...block, ...found]).steps);
      const request = { mode: 'plan', files, steps, seed: this.study.seed, stopAfter: step.name.join(' ') } as const;
      const read = (run: Run): number =>
        run.tests.filter(({ test }) => testKey(test) === testKey(step)).findIndex(({ status }) => status !== 'passed');
      const describe = (at: number): string =>
        at < 0 ? 'the victim never failed' : `the victim failed after block ${at + 1}`;
      const at = await this.study.prober.job(request, this.conditions(true), { key: 'sensor', read, describe });
      return at < 0 ? undefined : at;
    };
  }

  onPhase(phase: string, suspectsLeft: number): void {
    const probesLeft = Math.log2(suspectsLeft + 1) + (phase === 'confirming' ? 4 : 7);
    const { run, bootCost } = this.study.history;
    const perTest = (run.endedAt - run.startedAt - bootCost) / Math.max(1, run.tests.length);
    const secondsLeft =
      phase === 'measuring' ? undefined : (probesLeft * this.launchCost + suspectsLeft * perTest) / 1000;
    this.study.progress.show({ type: 'phase', phase, suspectsLeft, secondsLeft });
  }

  private noteVariant(message: string): void {
    if (!this.settings.loose && shapeOf(message) === shapeOf(this.victim.message))
      this.variants.add(signatureOf(message));
    if (this.variants.size >= VARIANTS_BEFORE_LOOSENING) throw new MessageVaries();
  }

  private reader(plan: Plan): Reader<{ reading: VictimResult; renamed: string[]; took: number; overhead: number }> {
    return {
      key: failureKey(this.victim),
      read: (run) => {
        const { at = 0, endedAt = at } = run.tests.at(-1) ?? {};
        const renamed = run.tests.filter(({ test }) => test.renamed).map(({ test }) => testKey(test));
        const overhead = Math.max(1, (run.tests[0]?.at ?? run.endedAt) - run.startedAt);
        return { reading: readVictim(run, this.victim, plan), renamed, took: endedAt - at, overhead };
      },
      describe: ({ reading }) =>
        reading.status === 'unclear'
          ? reading.reason
          : `the victim ${this.judge(reading) === 'different' ? 'failed differently' : reading.status}`,
    };
  }
}
