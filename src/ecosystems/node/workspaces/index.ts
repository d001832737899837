// Turns a command that spreads work over the packages of a monorepo into a task for each.
import { existsSync } from 'node:fs';
import path from 'node:path';
import type { Task } from '../../ecosystem.js';
import { readManifest } from '../manifest.js';
import { canAskNx, tasksOfNx } from './nx.js';
import { tasksOfSelection } from './packages.js';
import { selectionOf } from './selection.js';
import { tasksOfTurbo } from './turbo.js';

const TASK_RUNNER = /^(turbo|nx|lerna)$/;
/** These only find a program, or give it variables. */
const WRAPPER = /^(pnpm|yarn|bunx?|dotenv|dotenvx)$/;

function withoutWrapper(argv: string[]): string[] {
  const at = argv.findIndex((word) => TASK_RUNNER.test(path.basename(word)));
  const isWrapped = WRAPPER.test(argv[0] ?? '') && (at === 1 || ['--', 'x', 'run'].includes(argv[at - 1] ?? ''));
  return isWrapped ? argv.slice(at) : argv;
}

export async function tasksOf(typed: string[], root: string): Promise<Task[] | undefined> {
  const argv = withoutWrapper(typed);
  const tool = path.basename(argv[0] ?? '');
  if (tool === 'turbo') return tasksOfTurbo(argv, root);
  if (tool === 'nx') return tasksOfNx(argv, root);
  const selection = selectionOf([tool, ...argv.slice(1)]);
  const tasks = selection && (await tasksOfSelection(tool, selection, root));
  const script = tasks?.[0] && selection?.script;
  // Where there is an nx.json, Lerna leaves it to Nx to say what a task needs.
  if (tool !== 'lerna' || !script || !existsSync(path.join(root, 'nx.json')) || !canAskNx(root)) return tasks;
  const projects = tasks.map(({ folder }) => readManifest(folder).name).join();
  return tasksOfNx(['nx', 'run-many', `--targets=${script}`, `--projects=${projects}`, '--', ...selection.args], root);
}
