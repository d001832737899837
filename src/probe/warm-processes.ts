import type { Run } from '../model/run.js';
import type { Child } from '../system/child.js';
import type { JobRequest, Launcher, LaunchOptions } from './launcher.js';

/** Booted runners, one for each job slot, that run probes without paying for a new start. */
export class WarmProcesses {
  private readonly launcher: Launcher;
  private readonly request: Omit<JobRequest, 'mode' | 'steps'>;
  private readonly running = new Map<number, Child>();
  private refused = false;

  constructor(launcher: Launcher, request: Omit<JobRequest, 'mode' | 'steps'>) {
    this.launcher = launcher;
    this.request = request;
  }

  /** Undefined when no server can be had, and the probe has to start cold. */
  async run(slot: number, request: JobRequest, options: LaunchOptions): Promise<Run | undefined> {
    if (this.refused) return undefined;
    const server = this.running.get(slot) ?? this.launcher.startWarm(this.request, options.env);
    this.running.set(slot, server);
    const run = await this.launcher.runOn(server, request, options);
    if (server.ended) this.running.delete(slot);
    this.refused = !run.ready;
    return run.ready ? run : undefined;
  }

  async close(): Promise<void> {
    await Promise.all([...this.running.values()].map((server) => server.end()));
    this.running.clear();
  }
}
