import { mkdirSync, rmSync } from 'node:fs';
import { devNull } from 'node:os';
import path from 'node:path';
import type { Progress } from '../model/progress.js';
import type { Run } from '../model/run.js';
import { UsageError } from '../model/usage-error.js';
import type { Sandbox, Variant } from '../stores/project-files/project-copy.js';
import { Child } from '../system/child.js';
import type { Workspace } from '../system/workspace.js';
import { throughShell } from '../text/shell.js';
import { inertLines } from '../text/terminal.js';
import type { Journal } from './journal.js';
import type { JobRequest, Launcher, LaunchOptions } from './launcher.js';
import type { Limits } from './limits.js';
import type { WarmProcesses } from './warm-processes.js';

/** Tells the jobs of `--jobs` apart, from 1, so that each can have a database or a port of its own. */
const SLOT_VARIABLE = 'MTBISECT_JOB_NUMBER';

/** Runners add to the job summary on GitHub Actions, and would do so for each probe. */
const NO_SUMMARY: Record<string, string> = process.env.GITHUB_STEP_SUMMARY ? { GITHUB_STEP_SUMMARY: devNull } : {};

export interface Conditions {
  limits?: Limits;
  /** A server may run it. */
  warm?: boolean;
  sandbox?: { copy?: Sandbox; variant: Variant };
}

/** What is kept of a run. It goes into the journal, so it is plain data, small, and free of secrets. */
export interface Reader<Value> {
  /** Tells this reading apart from others of the same plan. Undefined keeps it out of the journal. */
  key: unknown;
  read(run: Run): Value;
  /** A word or two for the log. */
  describe(value: Value): string;
}

export interface ProberSettings {
  root: string;
  launcher: Launcher;
  workspace: Workspace;
  journal: Journal;
  progress: Progress;
  signal: AbortSignal;
  reset?: string;
  /** Called after a run of a whole suite, before it is stored. */
  afterSuite?(): void;
}

/** Wraps every launch, once for all runners, in the reset, the journal and the bookkeeping. */
export class Prober {
  readonly cost = { probes: 0, testsRun: 0 };
  servers: WarmProcesses | undefined;
  private readonly settings: ProberSettings;
  private readonly busy = new Set<number>();

  constructor(settings: ProberSettings) {
    this.settings = settings;
  }

  /** From Node 22 on, each probe then reuses the bytecode that earlier ones compiled. */
  private get compileCache(): Record<string, string> {
    return {
      NODE_COMPILE_CACHE: process.env.NODE_COMPILE_CACHE ?? path.join(this.settings.workspace.scratch, 'bytecode'),
    };
  }

  /** The temporary folder of the probes that get an empty one. */
  get tempFolder(): string {
    return path.join(this.settings.workspace.scratch, 'tmp');
  }

  private emptyTemp(): Record<string, string> {
    const folder = this.tempFolder;
    rmSync(folder, { recursive: true, force: true });
    mkdirSync(folder);
    return { TMPDIR: folder, TEMP: folder, TMP: folder };
  }

  job<Value>(request: JobRequest, conditions: Conditions, reader: Reader<Value>): Promise<Value> {
    // A server would hold on to the database or the files that a reset replaces.
    const servers = conditions.warm && !conditions.sandbox && !this.settings.reset ? this.servers : undefined;
    return this.launch(request, conditions, reader, async (launcher, options, slot) => {
      return (await servers?.run(slot, request, options)) ?? launcher.run(request, options);
    });
  }

  async launch<Value>(
    what: unknown,
    { limits, sandbox, warm }: Conditions,
    reader: Reader<Value>,
    start: (launcher: Launcher, options: LaunchOptions, slot: number) => Promise<Run>,
  ): Promise<Value> {
    const { journal, launcher, progress, root, signal, afterSuite } = this.settings;
    signal.throwIfAborted();
    let resumed = true;
    const measure = async (): Promise<{ value: Value; tests: number; seconds: number }> => {
      resumed = false;
      const slot =
        Array.from({ length: this.busy.size + 1 }, (_, at) => at + 1).find((each) => !this.busy.has(each)) ?? 1;
      this.busy.add(slot);
      try {
        const options = {
          limits,
          root: sandbox?.copy?.root ?? root,
          env: {
            [SLOT_VARIABLE]: String(slot),
            ...NO_SUMMARY,
            ...this.compileCache,
            ...(sandbox?.variant.emptyTemp && this.emptyTemp()),
          },
        };
        sandbox?.copy?.reset(sandbox.variant);
        await this.reset(options);
        const run = await start(launcher, options, slot);
        // A run that ended as we were interrupted may have been cut short by the same signal.
        signal.throwIfAborted();
        if (run.declared.length > 0) afterSuite?.();
        return { value: reader.read(run), tests: run.tests.length, seconds: (run.endedAt - run.startedAt) / 1000 };
      } finally {
        this.busy.delete(slot);
      }
    };
    const key = [what, reader.key, sandbox?.variant, warm];
    const { value, tests, seconds } = await (reader.key === undefined ? measure() : journal.remember(key, measure));
    this.cost.probes += 1;
    this.cost.testsRun += tests;
    progress.show({
      type: 'probe',
      number: this.cost.probes,
      tests,
      seconds,
      outcome: reader.describe(value),
      resumed,
    });
    return value;
  }

  /** What the command starts, such as a database server, lives until mtbisect ends. */
  private async reset({ root, env }: { root: string; env: Record<string, string> }): Promise<void> {
    const { reset, workspace, progress, signal } = this.settings;
    if (reset === undefined) return;
    progress.show({ type: 'command', line: reset });
    const options = { cwd: root, streams: 'capture', asScript: true, onOutput: progress.output } as const;
    const child = new Child({ argv: throughShell(reset), env }, options, workspace);
    const abort = (): void => child.signal('SIGKILL');
    signal.addEventListener('abort', abort);
    const { code } = await child.exited.finally(() => signal.removeEventListener('abort', abort));
    if (code === 0) return child.release();
    await child.end();
    signal.throwIfAborted();
    throw new UsageError(
      `The --reset command failed: ${reset}`,
      'Make it exit with 0, then run mtbisect again.',
      inertLines(child.output),
    );
  }
}
