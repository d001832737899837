import path from 'node:path';
import { findUp, relativePath } from '../../../system/paths.js';
import { endOfOptions } from '../../../text/end-of-options.js';
import { commandLine } from '../../../text/shell.js';
import type { Task } from '../../ecosystem.js';
import { findPackage } from '../installed.js';
import { scriptCall } from '../package-manager.js';
import { askTool } from './ask-tool.js';
import { tasksOfSelection } from './packages.js';

/** An older one would take `--graph=stdout` for a flag of the tasks, and run them. */
const OLDEST_TO_ASK = 17;
/** An older one runs again what a task needs. */
const RUNS_ONE_TASK = 20;
const RUNS_TASKS = /^(run-many|affected|run|test(:\S+)?)$/;

interface Options {
  script?: string;
  command?: string;
  commands?: (string | { command: string })[];
  cwd?: string;
  env?: Record<string, string>;
  jestConfig?: string;
  configFile?: string;
}

interface Target {
  executor?: string;
  options?: Options;
  configurations?: Record<string, Options>;
}

interface Planned {
  target: { project: string; target: string; configuration?: string };
  projectRoot: string;
  overrides: { __overrides_unparsed__?: string[] };
}

interface Graph {
  graph: { nodes: Record<string, { data: { targets: Record<string, Target> } }> };
  tasks: { tasks: Record<string, Planned>; dependencies: Record<string, (string | { id: string })[]> };
}

const majorOf = (root: string): number => Number.parseInt(findPackage(root, 'nx')?.version ?? '', 10);

const lineOf = (argv: string[], env = {}): string => commandLine({ argv, env }, 'posix');

/** What the executor comes to, where that is a command. */
function startOf(id: string, planned: Planned, target: Target, root: string): Pick<Task, 'folder' | 'line'> {
  const { executor = '', configurations } = target;
  const options = { ...target.options, ...configurations?.[planned.target.configuration ?? ''] };
  const args = planned.overrides.__overrides_unparsed__ ?? [];
  const folder = path.resolve(root, planned.projectRoot);
  const config = (file?: string): string[] =>
    file ? ['--config', relativePath(folder, path.resolve(root, file))] : [];
  if (executor === 'nx:noop') return { folder, line: '' };
  if (executor === 'nx:run-script') return { folder, line: scriptCall(folder, options.script ?? '', args) };
  if (executor === '@nx/jest:jest') return { folder, line: lineOf(['jest', ...config(options.jestConfig), ...args]) };
  if (/^@nx\/vite(st)?:test$/.test(executor))
    return { folder, line: lineOf(['vitest', 'run', ...config(options.configFile), ...args]) };
  const commands = [options.command ?? options.commands ?? []].flat();
  const texts = commands.map((one) => (typeof one === 'string' ? one : one.command));
  if (executor !== 'nx:run-commands' || texts.some((text) => text.includes('{args')))
    return {
      folder: root,
      line: lineOf(['nx', 'run', id, ...(majorOf(root) >= RUNS_ONE_TASK ? ['--excludeTaskDependencies'] : [])]),
    };
  const line = texts.map((text) => [lineOf([], options.env), text, lineOf(args)].join(' ').trim()).join(' && ');
  return { folder: path.resolve(root, options.cwd ?? '.'), line };
}

export const canAskNx = (root: string): boolean => majorOf(root) >= OLDEST_TO_ASK;

/** The packages' own scripts, as the flags choose them. */
function tasksOfOldNx(words: string[], root: string): Promise<Task[]> {
  const valuesOf = (flags: string): string[] =>
    new RegExp(` (?:${flags})[= ](\\S+)`).exec(` ${words.join(' ')}`)?.[1]?.split(',') ?? [];
  const [script] = valuesOf('-t|--targets?');
  const selection = { script, args: [], include: valuesOf('-p|--projects'), exclude: valuesOf('--exclude') };
  return tasksOfSelection('pnpm', selection, root);
}

export async function tasksOfNx([program = '', ...words]: string[], from: string): Promise<Task[] | undefined> {
  if (!RUNS_TASKS.test(words[0] ?? '')) return undefined;
  const root = path.dirname(findUp(from, 'nx.json') ?? path.join(from, 'nx.json'));
  if (!canAskNx(root)) return tasksOfOldNx(words, root);
  const end = endOfOptions(words);
  const { graph, tasks } = askTool<Graph>([program, ...words.toSpliced(end, 0, '--graph=stdout')], from);
  return Object.entries(tasks.tasks).map(([id, planned]) => {
    const { project, target: name } = planned.target;
    const start = startOf(id, planned, graph.nodes[project]?.data.targets[name] ?? {}, root);
    const needs = (tasks.dependencies[id] ?? []).map((one) => (typeof one === 'string' ? one : one.id));
    return { id, name, ...start, needs };
  });
}
