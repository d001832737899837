// Divides the work among the packages of a monorepo.

import { realpathSync } from 'node:fs';
import path from 'node:path';
import type { Note } from '../model/note.js';
import { isWithin, relativePath } from '../system/paths.js';
import { packageHolding, rootFor } from './choose-runner.js';
import type { ProjectOptions } from './open-project.js';
import { type Spread, spreadOf } from './spread.js';
import { expandFiles } from './test-files.js';
import { runnerCalls } from './test-script.js';

/** The folder whose tests these files are: the deepest package that the top's script leads to, or else by their looks. */
export function homeOf(cwd: string, files: string[], options: ProjectOptions, spread: Spread | undefined): string {
  const holds = (home: string): boolean => files.every((file) => isWithin(path.resolve(cwd, file), home));
  const homes = files.length > 0 ? (spread?.tests.map(({ home }) => home).filter(holds) ?? []) : [];
  const [deepest] = homes.sort((left, right) => right.length - left.length);
  if (options.loadPath.length > 0 || (options.cmd !== undefined && !spread)) return cwd;
  return options.folder ?? deepest ?? (options.cmd === undefined ? rootFor(cwd, files, options.args) : cwd);
}

function byHome(cwd: string, files: string[], options: ProjectOptions, spread: Spread | undefined): ProjectOptions[] {
  const [homes, groups] = [new Map<string | undefined, string>(), new Map<string, string[]>()];
  for (const file of files) {
    const holder = spread ? path.dirname(file) : packageHolding(cwd, [file]);
    const home = homes.get(holder) ?? homeOf(cwd, [file], options, spread);
    homes.set(holder, home);
    groups.get(home)?.push(file) ?? groups.set(home, [file]);
  }
  return groups.size > 1 ? [...groups].map(([folder, patterns]) => ({ ...options, folder, patterns })) : [options];
}

/** The options for each package that has tests to run. Outside a monorepo, those that were given. */
export async function forEachPackage(options: ProjectOptions): Promise<{ each: ProjectOptions[]; notes: Note[] }> {
  const cwd = realpathSync(options.cwd);
  const isNeeded = (): boolean =>
    options.patterns.length === 0 &&
    options.cmd === undefined &&
    runnerCalls({ root: cwd, hasFiles: false }).length === 0;
  const spread = await spreadOf(cwd, options, isNeeded);
  const files = expandFiles(options.patterns, cwd);
  if (files.length > 0 || !spread) return { each: byHome(cwd, files, options, spread), notes: [] };
  const withRunner = spread.tests.filter(({ calls }) =>
    calls({ hasFiles: false }).some(({ runner }) => runner.name === (options.runner ?? runner.name)),
  );
  const folders = [...new Set(withRunner.map(({ home }) => home))];
  const tasks = spread.leftOut.map(({ folder, name }) => `${name} in ${relativePath(cwd, folder) || '.'}`);
  return {
    each: folders.length > 0 ? folders.map((folder) => ({ ...options, folder })) : [options],
    notes: tasks.length > 0 ? [{ code: 'tasks-left-out', tasks }] : [],
  };
}
