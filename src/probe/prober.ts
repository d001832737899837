import type { Progress } from '../model/progress.js';
import type { Run } from '../model/run.js';
import type { ProbeSetting } from '../stores/store.js';
import type { Journal } from './journal.js';
import { journalKey } from './journal-1/answers.js';
import type { JobRequest, Launcher, LaunchOptions } from './launcher.js';
import type { Conditions, Execute, Probe, Reader } from './probe.js';

export interface ProberSettings {
  launcher: Launcher;
  execute: Execute;
  /** Where a probe runs unless a store moves it. */
  setting: ProbeSetting;
  journal: Journal;
  /** See `journalKey`. */
  isSeeded: boolean;
  /** Whether all runs take place in the project itself. */
  isInPlace(): boolean;
  progress: Progress;
  signal: AbortSignal;
}

/** Answers each probe from the journal where it can, runs it otherwise, and counts what that cost. */
export class Prober {
  readonly cost = { probes: 0, testsRun: 0 };
  private readonly settings: ProberSettings;

  constructor(settings: ProberSettings) {
    this.settings = settings;
  }

  job<Value>(job: JobRequest, conditions: Conditions, reader: Reader<Value>): Promise<Value> {
    return this.answer(job, { job, conditions, start: (options) => this.settings.launcher.run(job, options) }, reader);
  }

  /** Whether the journal has an answer to this job. */
  remembers(job: JobRequest, conditions: Conditions, readerKey: unknown): boolean {
    return this.settings.journal.stored(this.keyOf(job, readerKey, conditions)).length > 0;
  }

  /** Runs a command that is to be printed. `line` is its text. */
  command<Value>(
    line: string,
    conditions: Conditions,
    reader: Reader<Value>,
    start: (launcher: Launcher, options: LaunchOptions) => Promise<Run>,
  ): Promise<Value> {
    return this.answer(line, { conditions, start: (options) => start(this.settings.launcher, options) }, reader);
  }

  private keyOf(what: JobRequest | string, readerKey: unknown, conditions: Conditions): unknown {
    const { isSeeded, isInPlace } = this.settings;
    return journalKey(what, readerKey, { inPlace: isInPlace(), ...conditions }, isSeeded);
  }

  private async answer<Value>(
    what: JobRequest | string,
    probe: Omit<Probe, 'setting' | 'slot'>,
    reader: Reader<Value>,
  ): Promise<Value> {
    const { execute, setting, journal, progress, signal } = this.settings;
    signal.throwIfAborted();
    let resumed = true;
    const measure = async (): Promise<{ value: Value; tests: number; seconds: number }> => {
      resumed = false;
      const run = await execute({ ...probe, setting, slot: 1 });
      // A run that ended as we were interrupted may have been cut short by the same signal.
      signal.throwIfAborted();
      for (const problem of run.problems) progress.show({ type: 'problem', ...problem });
      return { value: await reader.read(run), tests: run.tests.length, seconds: (run.endedAt - run.startedAt) / 1000 };
    };
    const key = this.keyOf(what, reader.key, probe.conditions);
    const { value, tests, seconds } = await (reader.key === undefined ? measure() : journal.remember(key, measure));
    this.cost.probes += 1;
    this.cost.testsRun += tests;
    const outcome = reader.describe(value);
    progress.show({ type: 'probe', number: this.cost.probes, tests, seconds, outcome, resumed });
    return value;
  }
}
