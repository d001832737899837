import { existsSync, realpathSync } from 'node:fs';
import path from 'node:path';
import { ecosystems } from '../ecosystems/registry.js';
import type { Project, TestCommand } from '../model/project.js';
import { UsageError } from '../model/usage-error.js';
import { runners } from '../runners/registry.js';
import type { Adapter, Runner } from '../runners/runner.js';
import { ancestors, relativePath } from '../system/paths.js';
import { commandsWithin, parseTestCommand } from './test-command.js';
import { expandFiles } from './test-files.js';

const CONFIGURED = 2;
const SURE = 3;
const MANIFESTS = ecosystems.flatMap(({ manifests }) => manifests);

/** What the user said about how the tests are run. */
export interface ProjectOptions {
  cwd: string;
  patterns: string[];
  runner?: string;
  /** Taken if the user names none: the runner that a CI log shows. */
  likelyRunner?: string;
  cmd?: string;
  args: string[];
  loadPath: string[];
}

export interface OpenProject {
  options: ProjectOptions;
  project: Project;
  runner: Runner;
  adapter: Adapter;
  /** The way from where the user stands to the project's root: a package of a monorepo, or empty. */
  prefix: string;
  /** What was assumed, for the user to check. */
  notices: string[];
}

function runnerNamed(name: string): Runner {
  const runner = runners.find((candidate) => candidate.name === name);
  if (runner) return runner;
  throw new UsageError(
    `There is no runner named "${name}".`,
    `Use one of: ${runners.map((each) => each.name).join(', ')}.`,
  );
}

function runnerCalledBy(command: TestCommand, root: string): Runner | undefined {
  // Arguments reach the last command of a chain, so that is the one that counts.
  for (const argv of commandsWithin(command, root).reverse()) {
    const runner = runners.find((candidate) => candidate.calledBy(argv));
    if (runner) return runner;
  }
  return undefined;
}

/** The `test` script, where it is a plain call of a runner. */
function plainScript(root: string, hasFiles: boolean): { command: TestCommand; runner: Runner } | undefined {
  const text = ecosystems.map(({ scripts }) => scripts?.testScript(root)).find(Boolean);
  if (!text?.trim()) return undefined;
  const command = parseTestCommand(text, { root, hasFiles });
  // Coverage only slows a probe down, and its thresholds would fail it.
  const wrapped = ecosystems.some(({ coverageWrappers }) => coverageWrappers?.includes(command.argv[0] ?? ''));
  const start = wrapped
    ? command.argv.findLastIndex((_, at) => runners.some((runner) => runner.calledBy(command.argv.slice(at))))
    : 0;
  const argv = command.argv.slice(Math.max(start, 0));
  const runner = command.shell || start < 0 ? undefined : runners.find((candidate) => candidate.calledBy(argv));
  return runner && { command: { ...command, argv }, runner };
}

function ranked(project: Project): { runner: Runner; score: number }[] {
  return runners
    .filter(({ extensions }) => project.files.length === 0 || project.files.some((file) => extensions.test(file)))
    .map((runner) => ({ runner, score: runner.detect(project) }))
    .sort((left, right) => right.score - left.score);
}

/** From the top of a monorepo that runs no tests itself, the one package that holds all the files. */
function rootFor(cwd: string, files: string[], { cmd, args, loadPath }: ProjectOptions): string {
  const packages = new Set(
    files.map((file) =>
      ancestors(path.dirname(path.resolve(cwd, file))).find(
        (folder) => folder === cwd || MANIFESTS.some((name) => existsSync(path.join(folder, name))),
      ),
    ),
  );
  const [home] = packages;
  if (cmd !== undefined || loadPath.length > 0 || packages.size !== 1 || !home?.startsWith(cwd + path.sep)) return cwd;
  const score = (root: string): number =>
    plainScript(root, true) ? CONFIGURED : (ranked({ root, files: [], args, loadPath })[0]?.score ?? 0);
  return score(cwd) < CONFIGURED && score(home) > 0 && score(home) >= score(cwd) ? home : cwd;
}

function choose(project: Project, options: ProjectOptions): { runner: Runner; command?: TestCommand; notice?: string } {
  const { root, files } = project;
  const name = options.runner ?? options.likelyRunner;
  const named = name === undefined ? undefined : runnerNamed(name);
  const given =
    options.cmd === undefined ? undefined : parseTestCommand(options.cmd, { root, hasFiles: files.length > 0 });
  const script = given || named?.name === 'command' ? undefined : plainScript(root, files.length > 0);
  const scores = named ? [] : ranked(project);
  const [best] = scores;
  const ofScript = scores.find(({ runner }) => runner === script?.runner);
  const overruled = best && ofScript && best.score >= SURE && ofScript.score < SURE;
  const detected = ofScript && !overruled ? ofScript.runner : best?.score ? best.runner : undefined;
  const runner = named ?? (given && runnerCalledBy(given, root)) ?? detected;
  if (!runner) {
    throw new UsageError(
      `No test runner is installed in ${root}, as far as mtbisect can tell.`,
      "Install the project's dependencies, or name the runner with --runner and its command with --cmd.",
    );
  }
  if (script?.runner !== runner) return { runner, command: given };
  return { runner, command: script.command, notice: `Using the test script: ${script.command.text}` };
}

export async function openProject(options: ProjectOptions): Promise<OpenProject> {
  const cwd = realpathSync(options.cwd);
  const named = expandFiles(options.patterns, cwd);
  const root = rootFor(cwd, named, options);
  const projectOf = (files: string[]): Project => ({
    root,
    files: files.map((file) => relativePath(root, path.resolve(cwd, file))),
    args: options.args,
    loadPath: options.loadPath,
  });
  const { runner, command, notice } = choose(projectOf(named), options);
  const project = { ...projectOf(runner.takesEveryFile ? expandFiles(options.patterns, cwd, true) : named), command };
  const adapter = await runner.open(project);
  const prefix = relativePath(cwd, root);
  const notices = [...(prefix ? [`Running in ${prefix}`] : []), ...(notice ? [notice] : []), ...adapter.warnings];
  return { options, project, runner, adapter, prefix, notices };
}

/** A path of the project, as seen from where the user stands. */
export function shownPath({ prefix }: OpenProject, file: string): string {
  return prefix && file ? path.posix.join(prefix, file) : file;
}
