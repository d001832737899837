import type { Progress } from '../model/progress.js';
import type { Run } from '../model/run.js';
import type { Child } from '../system/child.js';
import type { JobRequest, Launcher } from './launcher.js';
import { type Execute, launchOptionsOf, type Probe } from './probe.js';

type Boot = Omit<JobRequest, 'mode' | 'steps'>;

/** Booted runners, one for each slot, that run probes without paying for a new start. */
export class WarmProcesses {
  private readonly running = new Map<number, Child>();
  private boot: Boot | undefined;
  private refused = false;

  constructor(
    private readonly launcher: Launcher,
    private readonly progress: Progress,
  ) {}

  /** Says what to boot with, which only the first run can tell. Until then no other probe starts warm. */
  allow(boot: Boot): void {
    this.boot ??= boot;
  }

  /** From here on every probe starts cold. */
  giveUp(): void {
    this.refused = true;
  }

  /** Runs a probe warm where it may be, and hands it on where it may not or the runner declines. */
  wrap(next: Execute): Execute {
    return async (probe) => (await this.run(probe)) ?? next(probe);
  }

  /** Forgets all that it has learnt, for runs that take place elsewhere. */
  async startOver(): Promise<void> {
    await this.close();
    this.boot = undefined;
    this.refused = false;
  }

  async close(): Promise<void> {
    await Promise.all([...this.running.values()].map((warm) => warm.close()));
    this.running.clear();
  }

  /** A process that was booted for other files or another seed would not give the run that the command gives. */
  private bootForFirstRun({ files, seed }: JobRequest): Boot | undefined {
    return this.boot || this.running.size > 0 ? undefined : { files, seed, firstRun: true };
  }

  private async run(probe: Probe): Promise<Run | undefined> {
    const { job, slot, conditions, setting } = probe;
    if (!job || !conditions.warm || this.refused) return undefined;
    const boot = conditions.firstRun ? this.bootForFirstRun(job) : this.boot;
    if (!boot) return undefined;
    const warm = this.running.get(slot) ?? this.launcher.startWarm(boot, setting);
    this.running.set(slot, warm);
    const run = await this.launcher.runOn(warm, job, launchOptionsOf(probe));
    if (warm.ended) this.running.delete(slot);
    // A process that has ended by itself ran the job without a fork.
    const forked = boot.firstRun && (!warm.ended || run.exit.timedOut);
    if (run.ready) return { ...run, forked, warm: forked || !boot.firstRun };
    for (const problem of run.problems) this.progress.show({ type: 'agent-problem', ...problem });
    this.progress.show({ type: 'setback', code: 'warm-did-not-start' });
    this.giveUp();
    return undefined;
  }
}
