import type { Progress } from '../model/progress.js';
import { showProblem } from '../model/progress.js';
import type { Run } from '../model/run.js';
import type { Child } from '../system/child.js';
import type { JobRequest, Launcher } from './launcher.js';
import type { Execute, Probe } from './probe.js';
import { launchOptionsOf } from './probe.js';

type Boot = Omit<JobRequest, 'mode' | 'steps'>;

/** Booted runners, one for each slot, that run probes without paying for a new start. */
export class WarmProcesses {
  private readonly launcher: Launcher;
  private readonly progress: Progress;
  private readonly running = new Map<number, Child>();
  private boot: Boot | undefined;
  private refused = false;

  constructor(launcher: Launcher, progress: Progress) {
    this.launcher = launcher;
    this.progress = progress;
  }

  /** Says what to boot with, which only the first run can tell. Until then every probe starts cold. */
  allow(boot: Boot): void {
    this.boot ??= boot;
  }

  /** From here on every probe starts cold. */
  giveUp(reason: string): void {
    this.refused = true;
    showProblem(this.progress, 'using a warm process', `${reason}, so probes start cold from here on`);
  }

  /** Runs a probe warm where it may be, and hands it on where it may not or the runner declines. */
  wrap(next: Execute): Execute {
    return async (probe) => (await this.run(probe)) ?? next(probe);
  }

  async close(): Promise<void> {
    await Promise.all([...this.running.values()].map((warm) => warm.end()));
    this.running.clear();
  }

  private async run(probe: Probe): Promise<Run | undefined> {
    const { job, slot, conditions, setting } = probe;
    if (!job || !conditions.warm || !this.boot || this.refused) return undefined;
    const warm = this.running.get(slot) ?? this.launcher.startWarm(this.boot, setting.env);
    this.running.set(slot, warm);
    const run = await this.launcher.runOn(warm, job, launchOptionsOf(probe));
    if (warm.ended) this.running.delete(slot);
    if (run.ready) return run;
    for (const problem of run.problems) this.progress.show({ type: 'problem', ...problem });
    this.giveUp('it did not start the job');
    return undefined;
  }
}
