import { existsSync } from 'node:fs';
import path from 'node:path';
import { ancestors } from '../../../system/paths.js';
import { endOfOptions } from '../../../text/end-of-options.js';
import type { Task } from '../../ecosystem.js';
import { scriptCall } from '../package-manager.js';
import { askTool } from './ask-tool.js';

const OTHER_COMMANDS =
  /^(bin|boundaries|completion|daemon|gen|generate|info|link|login|logout|ls|prune|query|scan|telemetry|unlink|watch)$/;

interface DryRun {
  tasks: { taskId: string; task: string; command: string; directory?: string; dependencies: string[] }[];
}

export function tasksOfTurbo([program = '', ...words]: string[], root: string): Task[] | undefined {
  if (OTHER_COMMANDS.test(words[0] ?? '')) return undefined;
  const end = endOfOptions(words);
  const [own, args] = [words.slice(0, end), words.slice(end + 1)];
  const { tasks } = askTool<DryRun>([program, ...own, '--dry=json'], root);
  // Started in a package, it still names folders from the top.
  const holdsAll = (top: string): boolean =>
    tasks.every(({ directory = '' }) => existsSync(path.join(top, directory, 'package.json')));
  const top = ancestors(root).find(holdsAll) ?? root;
  return tasks.map(({ taskId, task, command, directory = '', dependencies }) => {
    const folder = path.resolve(top, directory);
    // Only the tasks that are named get the arguments. One without a script still passes on what it needs.
    const line = command === '<NONEXISTENT>' ? '' : scriptCall(folder, task, own.includes(task) ? args : []);
    return { id: taskId, name: task, folder, line, needs: dependencies };
  });
}
