import { onTestFinished } from 'vitest';
import type { Project, TestCommand } from '../../src/model/project.js';
import type { Run } from '../../src/model/run.js';
import { type JobRequest, Launcher } from '../../src/probe/launcher.js';
import type { Step } from '../../src/protocol/job.cjs';
import type { Runner } from '../../src/runners/runner.js';
import { Workspace } from '../../src/system/workspace.js';

export const titlesOf = (run: Run) => run.tests.map(({ test }) => test.name.at(-1));
export const statusesOf = (run: Run) => run.tests.map(({ status }) => status);

export function commandOf(text: string): TestCommand {
  return { text, argv: text.split(' '), env: {}, shell: false };
}

/** Runs jobs on a Ruby project with the real runner. */
export async function openRuby(runner: Runner, root: string, settings: Partial<Project> = {}) {
  const project = { root, files: [], args: [], loadPath: [], ...settings };
  const adapter = await runner.open(project);
  const workspace = new Workspace();
  onTestFinished(() => workspace.close());
  const launcher = new Launcher({ adapter, root, workspace });
  const run = (request: Partial<JobRequest> = {}) =>
    launcher.run({ mode: 'suite', files: project.files, steps: [], ...request });
  const planOf = (steps: Step[]) => ({
    mode: 'plan' as const,
    steps,
    files: [...new Set(steps.map(({ file }) => file))],
  });
  return { adapter, launcher, run, planOf };
}

/** The declared tests whose titles hold these texts, in the order of the texts. */
export function named({ declared, output }: Run, ...texts: string[]): Step[] {
  return texts.map((text) => {
    const found = declared.find(({ name }) => name.join(' ').includes(text));
    if (!found) throw new Error(`no test is named ${text}:\n${output}`);
    return found;
  });
}
