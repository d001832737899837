// A warm process runs the project's global set-up and teardown around each job. Kept up, they would pass state from
// job to job, and hold ports that a run in a new process needs.
import type { Project, Specification, Vitest } from './internals.cjs';

export class GlobalSetup {
  private readonly variables = { ...process.env };

  constructor(private readonly vitest: Vitest) {}

  /** Gives the environment variables that it has set. */
  async run(specifications: Specification[]): Promise<Record<string, string>> {
    await this.vitest.initializeGlobalSetup(specifications);
    const changed = Object.entries(process.env).filter(([name, value]) => value !== this.variables[name]);
    return Object.fromEntries(changed.map(([name, value = '']) => [name, value]));
  }

  /** In Vitest's own order. The next run starts afresh. */
  async tearDown(): Promise<void> {
    for (const project of this.projects().reverse()) {
      const hadSetups = Boolean(project._globalSetups?.length);
      await project._teardownGlobalSetup().catch(console.error);
      project._globalSetups = undefined;
      if (hadSetups) (project.runner?.evaluatedModules ?? project.runner?.moduleCache)?.clear();
    }
    for (const name of Object.keys(process.env)) if (!(name in this.variables)) delete process.env[name];
    Object.assign(process.env, this.variables);
  }

  private projects(): Project[] {
    return [...new Set([...this.vitest.projects, this.vitest.getRootProject()])];
  }
}
