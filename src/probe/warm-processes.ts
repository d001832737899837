import { isDeepStrictEqual } from 'node:util';
import type { Progress } from '../model/progress.js';
import type { Run } from '../model/run.js';
import type { Adapter } from '../runners/runner.js';
import type { Child } from '../system/child.js';
import type { JobRequest, Launcher } from './launcher.js';
import { type Execute, launchOptionsOf, type Probe } from './probe.js';

type Boot = Omit<JobRequest, 'mode' | 'steps'>;

/** Booted runners, one for each slot, that run probes without paying for a new start. */
export class WarmProcesses {
  private readonly running = new Map<number, Child>();
  private boot: Boot | undefined;
  private firstBoot: Boot | undefined;
  private refused = false;
  private mayReuse = true;

  constructor(
    private readonly launcher: Launcher,
    private readonly traits: Adapter['traits'],
    private readonly progress: Progress,
  ) {}

  /** Says what to boot with, which only the first run can tell. Until then no other probe starts warm. */
  allow(boot: Boot): void {
    this.boot ??= boot;
  }

  /** One step back: from here on no probe runs where tests have run, or if that was so already, each starts cold. */
  giveUp(): void {
    if (!this.mayReuse || !this.traits.renews) this.refused = true;
    this.mayReuse = false;
  }

  /** Runs a probe warm where it may be, and hands it on where it may not or the runner declines. */
  wrap(next: Execute): Execute {
    return async (probe) => {
      const run = await this.run(probe);
      if (run) return run;
      // A new process may need the port, and what a process that has misled still holds must not reach it.
      if (this.refused || this.running.get(probe.slot)?.holdsPort) await this.retire(probe.slot);
      return next(probe);
    };
  }

  /** Forgets all that it has learnt, for runs that take place elsewhere. */
  async startOver(): Promise<void> {
    await this.close();
    this.boot = undefined;
    this.refused = false;
    this.mayReuse = true;
  }

  async close(): Promise<void> {
    await Promise.all([...this.running.values()].map((warm) => warm.close()));
    this.running.clear();
  }

  private async retire(slot: number): Promise<void> {
    await this.running.get(slot)?.close();
    this.running.delete(slot);
  }

  /** A process that was booted for other files or another seed would not give the run that the command gives. */
  private bootForFirstRun({ files, seed }: JobRequest): Boot | undefined {
    const boot = { files, seed, firstRun: true };
    const fits = this.running.size === 0 || (this.traits.forks && isDeepStrictEqual(boot, this.firstBoot));
    if (this.boot || !fits) return undefined;
    this.firstBoot = boot;
    return boot;
  }

  private async run(probe: Probe): Promise<Run | undefined> {
    const { job, slot, conditions, setting } = probe;
    if (!job || !conditions.warm || this.refused) return undefined;
    const boot = conditions.firstRun ? this.bootForFirstRun(job) : this.boot;
    if (!boot) return undefined;
    const { forks = false, renews } = this.traits;
    const clean = conditions.clean || !this.mayReuse;
    if (clean && !forks && !renews) await this.retire(slot);
    const warm = this.running.get(slot) ?? this.launcher.startWarm(boot, setting);
    this.running.set(slot, warm);
    const run = await this.launcher.runOn(warm, { ...job, clean }, launchOptionsOf(probe));
    if (warm.ended) this.running.delete(slot);
    // A process that has ended by itself ran the job without a fork.
    const forked = forks && boot.firstRun && (!warm.ended || run.exit.timedOut);
    const hasDeclined = warm.ended && run.tests.length === 0 && run.problems.length > 0;
    if (run.ready && !hasDeclined) return { ...run, forked, warm: forked || !boot.firstRun };
    for (const problem of run.problems) this.progress.show({ type: 'agent-problem', ...problem });
    this.progress.show({ type: 'setback', code: 'warm-did-not-start' });
    this.refused = true;
    return undefined;
  }
}
