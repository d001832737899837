import { rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { withProjectExecutables } from '../ecosystems/registry.js';
import type { Execution, Exit, Run } from '../model/run.js';
import type { AgentEvent } from '../protocol/events.cjs';
import type { Inspection, Job } from '../protocol/job.cjs';
import { JOB_VARIABLE } from '../protocol/job-variable.cjs';
import type { Adapter } from '../runners/runner.js';
import { withRules } from '../search/inspection-policy.js';
import { Child, type ChildOptions } from '../system/child.js';
import type { Relocation } from '../system/relocation.js';
import { BY_SIGINT } from '../system/stop-request.js';
import type { Workspace } from '../system/workspace.js';
import { type Command, commandLine, type Environment, throughShell } from '../text/shell.js';
import { EventReader } from './event-reader.js';
import { isOverdue, type Limits } from './limits.js';
import { Observer } from './observer.js';
import type { SpareProcesses } from './spare-processes.js';
import { Activity, stopRequestOf, Teardowns } from './teardown.js';

const POLL_MS = { cold: 100, warm: 2 };
/** A long job is polled less often, so that the driver leaves the processor to it and is late by this share at most. */
const POLL_SHARE = 0.02;

export type JobRequest = Omit<Job, 'root' | 'events' | 'scratch' | 'original' | 'inspect'> & { inspect?: Inspection };

export interface LaunchOptions {
  limits?: Limits;
  /** Another copy of the project to run in. */
  root?: string;
  /** Points a command at that copy. */
  inward?: Relocation;
  /** Gives the user's own paths for those of the copy. */
  outward?: (text: string) => string;
  original?: Job['original'];
  env?: Environment;
  without?: ChildOptions['without'];
  /** Leave the output to the user. */
  inherit?: boolean;
  onEvent?: (event: AgentEvent) => void;
  /** Hears of the tests that had ended when the work was stopped. */
  onCutShort?: (tests: Execution[]) => void;
}

export interface LauncherSettings {
  adapter: Adapter;
  root: string;
  workspace: Workspace;
  /** Ends the run in flight, which tears down and then throws the signal's reason. */
  signal?: AbortSignal;
  spares?: SpareProcesses;
  onCommand?: (line: string) => void;
  onOutput?: ChildOptions['onOutput'];
}

/** Starts the runner on a job, holds it to its limits, and returns what happened. */
export class Launcher {
  private readonly teardowns = new Teardowns();

  constructor(private readonly settings: LauncherSettings) {}

  run(request: JobRequest, options: LaunchOptions = {}): Promise<Run> {
    return this.follow(request, options, (job, file) => this.start(this.command(job, file), job, options, true));
  }

  /** Runs any command that calls the runner, unchanged. `build` gets the variables that make it send events. */
  observe(own: Environment, build: (env: Environment) => Command, options: LaunchOptions = {}): Promise<Run> {
    return this.follow({ mode: 'observe', files: [], steps: [], readOnly: !options.inherit }, options, (job, file) => {
      const env = { ...this.settings.adapter.observe(job, own), [JOB_VARIABLE]: file };
      return this.start(build(env), job, options, false);
    });
  }

  /** Like `observe`, through a shell, as a person would paste the command. */
  observeTyped({ argv, env: own }: Command, options: LaunchOptions = {}): Promise<Run> {
    return this.observe(
      own,
      (env) => {
        // Where the command sets a variable that we need too, its value is merged with ours.
        const merged = Object.fromEntries(Object.entries(own).map(([name, value]) => [name, env[name] ?? value]));
        return { argv: throughShell(commandLine({ argv, env: merged })), env };
      },
      options,
    );
  }

  /** Runs a command through a shell, with no agent in it. */
  async withoutAgent(command: Command, options: LaunchOptions = {}): Promise<Run> {
    const begin = (job: Job): Child =>
      this.start({ argv: throughShell(commandLine(command)), env: {} }, job, options, false);
    const run = await this.follow({ mode: 'observe', files: [], steps: [] }, options, begin, { heedsMarkers: false });
    return { ...run, withoutAgent: true };
  }

  /** Runs a command that writes events itself, to the file that `build` is given. */
  relay(build: (events: string) => Command, options: LaunchOptions = {}): Promise<Run> {
    const begin = (job: Job): Child => this.start(build(job.events), job, options, false);
    return this.follow({ mode: 'observe', files: [], steps: [] }, options, begin, { heedsMarkers: false });
  }

  /** Boots a warm process for `runOn`. */
  startWarm(request: Omit<JobRequest, 'mode' | 'steps'>, options: LaunchOptions = {}): Child {
    const { job, file } = this.prepare({ ...request, mode: 'warm', steps: [] }, options);
    return this.start(this.command(job, file), job, options, true);
  }

  /** The process stays up unless the job ran over its limits. */
  runOn(warm: Child, request: JobRequest, options: LaunchOptions = {}): Promise<Run> {
    const submit = (_job: Job, file: string): Child => {
      warm.output = '';
      warm.stdin?.write(`${file}\n`);
      return warm;
    };
    return this.follow(request, options, submit, { pollMs: POLL_MS.warm });
  }

  private command(job: Job, file: string): Command {
    const { argv, env } = this.settings.adapter.launch(job);
    return { argv, env: { ...env, [JOB_VARIABLE]: file } };
  }

  private prepare(request: JobRequest, options: LaunchOptions): { job: Job; file: string } {
    const { workspace, root, signal } = this.settings;
    signal?.throwIfAborted();
    const stem = path.join(workspace.scratch, workspace.uniqueName());
    const places = { root: options.root ?? root, scratch: workspace.scratch, original: options.original };
    const inspect = request.inspect && withRules(request.inspect, request.steps);
    const job: Job = { ...request, ...places, inspect, events: `${stem}events` };
    writeFileSync(`${stem}job.json`, JSON.stringify(job));
    return { job, file: `${stem}job.json` };
  }

  private start({ argv, env }: Command, job: Job, options: LaunchOptions, asScript: boolean): Child {
    const { workspace, spares, onCommand, onOutput } = this.settings;
    onCommand?.(commandLine({ argv, env: {} }));
    const streams = options.inherit ? 'inherit' : job.mode === 'warm' ? 'keep-stdin' : 'capture';
    const merged = { ...env, ...options.env };
    const command = { argv, env: asScript ? withProjectExecutables(merged, job.root) : merged };
    const moved = options.inward?.command(command) ?? command;
    const how = { cwd: job.root, streams, onOutput, without: options.without } as const;
    return spares && asScript && !options.inherit ? spares.start(moved, how) : new Child(moved, how, workspace);
  }

  private async follow(
    request: JobRequest,
    options: LaunchOptions,
    begin: (job: Job, file: string) => Child,
    { pollMs = POLL_MS.cold, heedsMarkers = !this.settings.adapter.traits.exitStatusOnly } = {},
  ): Promise<Run> {
    const { signal, workspace } = this.settings;
    const { job, file } = this.prepare(request, options);
    const reader = new EventReader(job.events, 'w+', options.outward);
    const observer = new Observer();
    const activity = new Activity();
    let isDecided = false;
    const drain = (): void => {
      for (const event of reader.drain()) {
        activity.take(event);
        // A run is judged as it stood when we ended it. What its teardown writes to a server still has to be known.
        if (isDecided && !['query', 'refused', 'service'].includes(event.type)) continue;
        observer.take(event);
        options.onEvent?.(event);
      }
    };
    const startedAt = Date.now();
    const child = begin(job, file);
    const inFlight = { child, request: heedsMarkers ? stopRequestOf(job) : BY_SIGINT, activity, drain };
    child.stopsBy(inFlight.request);
    let timer: NodeJS.Timeout | undefined;
    try {
      const exit = await new Promise<Exit>((resolve, reject) => {
        child.exited.then(resolve, reject);
        const poll = (): void => {
          timer = setTimeout(poll, Math.min(POLL_MS.cold, Math.max(pollMs, POLL_SHARE * (Date.now() - startedAt))));
          drain();
          if (observer.exit) resolve(observer.exit);
          else if (signal?.aborted) reject(signal.reason);
          else if (isOverdue(options.limits ?? {}, observer, startedAt)) resolve({ code: null, timedOut: true });
        };
        timer = setTimeout(poll, pollMs);
      }).finally(() => clearTimeout(timer));
      const endedAt = Date.now();
      const outputAtLimit = exit.timedOut ? child.output : undefined;
      isDecided = exit.timedOut === true;
      if (isDecided) await this.teardowns.afterHang(inFlight);
      if (!observer.exit) await child.end();
      drain();
      workspace.requireSpace();
      const output = outputAtLimit ?? child.output;
      return { ...observer.finish(), exit, startedAt, endedAt, output: options.outward?.(output) ?? output };
    } catch (error) {
      isDecided = true;
      if (signal?.aborted) options.onCutShort?.(observer.seen.tests.filter(({ status }) => status !== 'unfinished'));
      if (signal?.aborted && !child.ended) await this.teardowns.afterAbort(inFlight);
      await child.end();
      throw error;
    } finally {
      reader.close();
      for (const scrap of [file, job.events, ...inFlight.request.markers]) rmSync(scrap, { force: true });
    }
  }
}
