import { onTestFinished } from 'vitest';
import type { Run } from '../../src/model/run.js';
import { type JobRequest, Launcher } from '../../src/probe/launcher.js';
import type { Step } from '../../src/protocol/job.cjs';
import type { Runner } from '../../src/runners/runner.js';
import { Workspace } from '../../src/system/workspace.js';
import type { Command, Environment } from '../../src/text/shell.js';
import { createProject } from './project.js';

interface Setup {
  /** The project's own command. */
  argv?: string[];
  env?: Environment;
  modules?: string;
}

/** Each test that ran, as its titles, with the status unless it passed. */
export function outcomes({ tests }: Run) {
  return tests.map(({ test, status }) => [...test.name, ...(status === 'passed' ? [] : [`(${status})`])].join(' '));
}

export function planOf(steps: Step[]) {
  return { mode: 'plan' as const, steps, files: [...new Set(steps.map(({ file }) => file))] };
}

/** Writes a project, and runs jobs on it with the real runner. */
export async function openProject(runner: Runner, sources: Record<string, string>, setup: Setup = {}) {
  const { argv, env = {}, modules = process.env.CONFORMANCE_MODULES } = setup;
  const root = createProject({ 'package.json': '{}', ...sources }, modules);
  const command = argv && { argv, env, text: argv.join(' '), shell: false };
  const adapter = await runner.open({ root, files: [], args: [], loadPath: [], command });
  const workspace = new Workspace();
  onTestFinished(() => workspace.close());
  const launcher = new Launcher({ adapter, root, workspace });
  const options = { limits: { total: 60_000 } };
  const run = (request: Partial<JobRequest> = {}) =>
    launcher.run({ mode: 'suite', files: [], steps: [], declare: true, ...request }, options);
  const observe = (typed: Command) => launcher.observeTyped(typed, options);
  return { root, adapter, launcher, run, observe };
}

/** The declared tests that have these titles. */
export function titled({ declared, output }: Run, ...titles: string[]): Step[] {
  return titles.map((title) => {
    const found = declared.find(({ name }) => name.at(-1) === title);
    if (!found) throw new Error(`no test is called ${title}:\n${output}`);
    return found;
  });
}
