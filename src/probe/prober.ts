import type { Progress } from '../model/progress.js';
import type { Run, RunRecord } from '../model/run.js';
import type { ProbeSetting } from '../stores/store.js';
import { placesIn } from '../text/places.js';
import type { Journal } from './journal.js';
import { answerOfVersion1 } from './journal-1/answers.js';
import type { JobRequest, Launcher, LaunchOptions } from './launcher.js';
import type { Conditions, Execute, Probe } from './probe.js';
import { recordOf, type Subjects, summaryOf } from './record.js';

/** A command that is to be printed. */
export interface PrintedCommand {
  line: string;
  start(launcher: Launcher, options: LaunchOptions): Promise<Run>;
}

export interface RunOptions extends Conditions, Subjects {
  /** It runs in the place of the job, and should do the same. */
  command?: PrintedCommand;
  /** Sees all of a new run, with its output, and may refuse it by throwing. */
  check?(run: Run): void;
  /** What the journal may keep of a new run. Undefined keeps it out. */
  forJournal?(record: RunRecord): RunRecord | undefined;
  /** What it leaves behind is wanted, so the journal cannot answer it. */
  mustRun?: boolean;
}

export interface ProberSettings {
  launcher: Launcher;
  execute: Execute;
  /** Where a probe runs unless a store moves it. */
  setting: ProbeSetting;
  journal: Journal;
  /** See `answerOfVersion1`. */
  isSeeded: boolean;
  /** Whether all runs take place in the project itself. */
  isInPlace(): boolean;
  progress: Progress;
  signal: AbortSignal;
}

/** The one way to run tests. It answers from the journal where it can, and counts what each run cost. */
export class Prober {
  readonly cost = { probes: 0, testsRun: 0 };

  constructor(private readonly settings: ProberSettings) {}

  /** Gives the outcome of every test that ran. */
  async run(job: JobRequest, given: RunOptions = {}): Promise<RunRecord> {
    const { journal, isSeeded, isInPlace, progress, signal } = this.settings;
    signal.throwIfAborted();
    const options = { inPlace: isInPlace(), ...given };
    const { command, restore = {}, warm = false, inPlace, mustRun, forJournal } = options;
    const key = ['run', command?.line ?? job, restore, warm, inPlace, ...(options.patch ? [options.patch] : [])];
    const ofVersion1 = (): RunRecord | undefined =>
      options.patch ? undefined : answerOfVersion1(journal, job, options, isSeeded);
    const stored = mustRun ? undefined : (ofVersion1() ?? journal.take<RunRecord>(key));
    const record = stored ?? (await this.measure(job, given));
    const kept = stored || mustRun ? undefined : forJournal ? forJournal(record) : record;
    if (kept) journal.write(key, kept);

    const [tests, seconds] = [record.tests.length, (record.endedAt - record.startedAt) / 1000];
    this.cost.probes += 1;
    this.cost.testsRun += tests;
    const summary = command
      ? ({ of: 'command', failed: record.exit.code !== 0 } as const)
      : summaryOf(record, job, options);
    progress.show({ type: 'probe', number: this.cost.probes, tests, seconds, summary, resumed: Boolean(stored) });
    return record;
  }

  private async measure(job: JobRequest, options: RunOptions): Promise<RunRecord> {
    const { launcher, execute, setting, progress, signal } = this.settings;
    const { command, check } = options;
    const start: Probe['start'] = (how, own = job) => command?.start(launcher, how) ?? launcher.run(own, how);
    const run = await execute({ job: command ? undefined : job, conditions: options, start, setting, slot: 1 });
    // A run that ended as we were interrupted may have been cut short by the same signal.
    signal.throwIfAborted();
    for (const problem of run.problems) progress.show({ type: 'agent-problem', ...problem });
    check?.(run);
    return command ? { ...recordOf(run), placesPrinted: placesIn(run.output) } : recordOf(run);
  }
}
