// Decides which runner the project uses, and in which folder, by the evidence that is nearest to the test files.

import { existsSync } from 'node:fs';
import path from 'node:path';
import { globSync } from 'tinyglobby';
import { ecosystems } from '../ecosystems/registry.js';
import type { Project, TestCommand } from '../model/project.js';
import { UsageError } from '../model/usage-error.js';
import { runners } from '../runners/registry.js';
import type { Runner } from '../runners/runner.js';
import { ancestors } from '../system/paths.js';
import { commandsWithin } from './script-steps.js';
import { sampleTestFiles } from './test-files.js';
import { type RunnerCall, runnerCalls, testScriptOf } from './test-script.js';

const CONFIGURED = 2;
const SURE = 3;
const MANIFESTS = ecosystems.flatMap(({ manifests }) => manifests);

interface Scored {
  runner: Runner;
  score: number;
}

export function runnerNamed(name: string): Runner {
  const runner = runners.find((candidate) => candidate.name === name);
  if (runner) return runner;
  throw new UsageError(
    `There is no runner named "${name}".`,
    `Use one of: ${runners.map((each) => each.name).join(', ')}.`,
  );
}

export function runnerCalledBy(command: TestCommand, root: string): Runner | undefined {
  // Arguments reach the last command of a chain, so that is the one that counts.
  for (const argv of commandsWithin(command, root).reverse()) {
    const runner = runners.find((candidate) => candidate.calledBy(argv));
    if (runner) return runner;
  }
  return undefined;
}

function ranked(project: Project, files = project.files): Scored[] {
  return runners
    .map((runner) => ({ runner, own: files.filter((file) => runner.extensions.test(file)) }))
    .filter(({ own }) => project.files.length === 0 || own.length > 0)
    .map(({ runner, own }) => ({ runner, score: runner.detect({ ...project, files: own }) }))
    .sort((left, right) => right.score - left.score);
}

/** Named files that say which runner they are for outrank the script; then come the script, config and dependencies. */
export function detectRunner(project: Project, calls: RunnerCall[]): Runner | undefined {
  const scores = ranked(project);
  const sure = scores.filter(({ score }) => score >= SURE);
  const possible = sure.length > 0 ? sure : scores;
  const called = calls.find((call) => possible.some(({ runner }) => runner === call.runner));
  if (called) return called.runner;
  const isVague = project.files.length === 0 && (scores[0]?.score ?? 0) < CONFIGURED;
  const [best] = isVague ? ranked(project, sampleTestFiles(project.root)) : scores;
  return best?.score ? best.runner : undefined;
}

/** The one package below `cwd` that holds all the files. */
export function packageHolding(cwd: string, files: string[]): string | undefined {
  const packages = new Set(
    files.map((file) =>
      ancestors(path.dirname(path.resolve(cwd, file))).find(
        (folder) => folder === cwd || MANIFESTS.some((name) => existsSync(path.join(folder, name))),
      ),
    ),
  );
  const [home] = packages;
  return packages.size === 1 && home?.startsWith(cwd + path.sep) ? home : undefined;
}

/** Whether the folder has a runner's config of its own. */
export function isSetUpForTests(root: string): boolean {
  return (ranked({ root, files: [], args: [], loadPath: [] })[0]?.score ?? 0) >= CONFIGURED;
}

/** From the top of a monorepo: the package that holds the files, unless the top is set up to run them with its runner. */
export function rootFor(cwd: string, files: string[], args: string[]): string {
  const home = packageHolding(cwd, files);
  if (!home) return cwd;
  const evidenceIn = (root: string): Scored | undefined => {
    const call = runnerCalls({ root, hasFiles: true }).find(({ folder, indirect }) => folder === root && !indirect);
    return call ? { runner: call.runner, score: CONFIGURED } : ranked({ root, files: [], args, loadPath: [] })[0];
  };
  const [top, own] = [evidenceIn(cwd), evidenceIn(home)];
  if (!top || !own?.score || own.score < top.score) return cwd;
  return top.score < CONFIGURED || top.runner !== own.runner ? home : cwd;
}

/** The packages below this folder that have a test script. */
export function packagesWithTests(root: string): string[] {
  const patterns = MANIFESTS.flatMap((name) => [`*/${name}`, `*/*/${name}`]);
  const folders = globSync(patterns, { cwd: root, ignore: ['**/node_modules/**'] }).map(path.posix.dirname);
  return [...new Set(folders)].filter((folder) => testScriptOf(path.join(root, folder))).sort();
}
