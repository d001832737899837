import fs from 'node:fs';
import path from 'node:path';
import { onTestFinished } from 'vitest';
import type { Run } from '../../src/model/run.js';
import { type JobRequest, Launcher, type LaunchOptions } from '../../src/probe/launcher.js';
import type { Step } from '../../src/protocol/job.cjs';
import { runners } from '../../src/runners/registry.js';
import { Workspace } from '../../src/system/workspace.js';
import { createProject } from '../support/project.js';
import type { Dialect, FileSpec } from './dialect.js';

/** Writes the files as a project, and runs jobs on it with the real runner. */
export async function rig(dialect: Dialect, specs: FileSpec[]) {
  const sources = Object.fromEntries(specs.map((spec) => [dialect.path(spec.group), dialect.render(spec)]));
  const root = createProject({ ...dialect.files, ...sources }, process.env.CONFORMANCE_MODULES);
  const files = Object.keys(sources);
  const runner = runners.find(({ name }) => name === dialect.runner);
  if (!runner) throw new Error(`${dialect.runner} is not in the registry`);
  const command = dialect.argv && { argv: dialect.argv, env: {}, text: dialect.argv.join(' '), shell: false };
  const adapter = await runner.open({ root, files, command, args: [], loadPath: dialect.loadPath ?? [] });
  const workspace = new Workspace();
  onTestFinished(() => workspace.close());
  const launcher = new Launcher({ adapter, root, workspace });
  const env = { TRACE: path.join(root, '..', 'trace') };

  /** Adds the marks that the tests themselves left, which do not depend on the agent's word. */
  async function traced(start: (options: LaunchOptions) => Promise<Run>, limits: LaunchOptions['limits'] = {}) {
    fs.writeFileSync(env.TRACE, '');
    const run = await start({ env, limits: { total: 120_000, ...limits } });
    return { ...run, trace: fs.readFileSync(env.TRACE, 'utf8').split('\n').filter(Boolean) };
  }
  const run = (request: Partial<JobRequest>, limits?: LaunchOptions['limits']) =>
    traced((options) => launcher.run({ mode: 'suite', files, steps: [], ...request }, options), limits);
  const planOf = (steps: Step[], loads: string[] = []) => ({
    mode: 'plan' as const,
    steps,
    files: [...new Set([...loads, ...steps.map(({ file }) => file)])],
  });
  const listing = await run({ mode: 'plan', declare: true });
  /** The declared test that leaves this mark, found by its line. */
  const test = (mark: string) => {
    const found = listing.declared.find(({ file, line = 0 }) => sources[file]?.split('\n')[line]?.includes(mark));
    if (!found) throw new Error(`no test leaves ${mark}: ${JSON.stringify(listing, null, 1)}`);
    return found;
  };
  return { root, files, adapter, launcher, env, listing, test, planOf, run, traced };
}
