import { existsSync, realpathSync } from 'node:fs';
import path from 'node:path';
import type { Note } from '../model/note.js';
import type { Project, TestCommand } from '../model/project.js';
import { UsageError } from '../model/usage-error.js';
import { runners } from '../runners/registry.js';
import type { Adapter, Runner } from '../runners/runner.js';
import { isWithin, relativePath } from '../system/paths.js';
import { quote } from '../text/shell.js';
import { detectRunner, packagesWithTests, runnerCalledBy, runnerNamed } from './choose-runner.js';
import { callsFor, filesFor } from './named-files.js';
import { homeOf } from './packages.js';
import { type Spread, spreadOf } from './spread.js';
import { parseTestCommand } from './test-command.js';
import { expandFiles } from './test-files.js';
import { type Preparation, type RunnerCall, runnerCalls, testScriptOf } from './test-script.js';

/** What the user said about how the tests are run. */
export interface ProjectOptions {
  cwd: string;
  patterns: string[];
  runner?: string;
  /** Taken if the user names none: the runner that a CI log shows. */
  likelyRunner?: string;
  /** The package of a monorepo to work in, as an absolute path. */
  folder?: string;
  cmd?: string;
  args: string[];
  loadPath: string[];
  /** Which of the script's calls of a runner to take, from 0. Past the last one: the runner's defaults. */
  call?: number;
  /** For `replay`: the files choose no call, as a printed command names its own. */
  keepsCall?: boolean;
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
  /** How the project's scripts were read. */
  startNotes: Note[];
  /** What the test script runs before the runner, checks aside. */
  preparations: Preparation[];
  /** The script calls a runner again after this call; or this call is a guess, and the runner's defaults remain. */
  nextCall: { number: number; inScript: boolean } | undefined;
}

function noRunner(root: string): UsageError {
  const packages = packagesWithTests(root);
  if (packages.length > 0) {
    return new UsageError(
      `${root} has no test runner of its own, but packages below it have tests.`,
      `Start mtbisect in one of them, or name its test files, as in: mtbisect ${quote(packages[0] ?? '')}`,
      packages.join('\n'),
    );
  }
  const script = testScriptOf(root);
  if (script !== undefined) {
    const known = runners.flatMap(({ name }) => (name === 'command' ? [] : name)).join(', ');
    return new UsageError(
      `The test script (${script}) leads to none of the runners that mtbisect knows: ${known}.`,
      "Name one with --runner and its command with --cmd, or bisect whole files: --runner command --cmd 'COMMAND {files}' FILES.",
    );
  }
  return new UsageError(
    `No test runner is installed in ${root}, as far as mtbisect can tell.`,
    "Install the project's dependencies, or name the runner with --runner and its command with --cmd.",
  );
}

interface Start {
  runner: Runner;
  call?: RunnerCall;
  /** What `--call` has to say for `replay` to take that call. */
  number?: number;
  given?: TestCommand;
  /** All calls that are for the named files. */
  calls: RunnerCall[];
  nextCall?: OpenProject['nextCall'];
}

function chooseStart(project: Project, options: ProjectOptions, spread: Spread | undefined): Start {
  const { root, files } = project;
  const context = { root, hasFiles: files.length > 0 };
  const name = options.runner ?? options.likelyRunner;
  const named = name === undefined ? undefined : runnerNamed(name);
  const fromTop = spread?.tests.flatMap(({ home, calls }) => (home === root ? calls(context) : [])) ?? [];
  const given = options.cmd === undefined || fromTop.length > 0 ? undefined : parseTestCommand(options.cmd, context);
  const holdsFiles = ({ folder }: RunnerCall): boolean =>
    isWithin(folder, root) && existsSync(folder) && files.every((file) => isWithin(path.resolve(root, file), folder));
  const all = given || named?.name === 'command' ? [] : fromTop.length > 0 ? fromTop : runnerCalls(context);
  const absolute = options.keepsCall ? [] : files.map((file) => path.resolve(root, file));
  const fitting = callsFor(all.filter(holdsFiles), absolute);
  const inScripts = fitting.filter((call) => all.indexOf(call) >= (options.call ?? 0));
  const runner =
    named ?? (given && runnerCalledBy(given, root)) ?? detectRunner(project, inScripts.length > 0 ? inScripts : all);
  if (!runner) throw noRunner(root);
  const [call, next] = named || context.hasFiles ? inScripts.filter((each) => each.runner === runner) : inScripts;
  const fallback = call?.indirect ? { number: all.length, inScript: false } : undefined;
  const ofRunner = fitting.filter((each) => each.runner === runner);
  const isFirst = !call || call === all.find((each) => holdsFiles(each) && each.runner === runner);
  const number = isFirst ? options.call : all.indexOf(call);
  return {
    runner,
    call,
    number,
    given,
    calls: ofRunner,
    nextCall: next ? { number: all.indexOf(next), inScript: true } : fallback,
  };
}

/** What the user has to know of how their scripts were read. */
function describeStart(root: string, { runner, call, given, nextCall }: Start): Note[] {
  const script = testScriptOf(root);
  if (call) {
    const more = nextCall?.inScript ?? false;
    return [{ code: 'script-used', script: call.script, line: call.command.text, whole: call.indirect, more }];
  }
  const isForScripts = runner.extensions.test('a.js') && runner.name !== 'command';
  return script && !given && isForScripts ? [{ code: 'script-not-used', line: script, runner: runner.name }] : [];
}

export async function openProject(options: ProjectOptions): Promise<OpenProject> {
  const cwd = realpathSync(options.cwd);
  const named = expandFiles(options.patterns, cwd);
  const spread = await spreadOf(cwd, options);
  const home = homeOf(cwd, named, options, spread);
  const projectOf = (root: string, files: string[]): Project => ({
    root,
    files: files.map((file) => relativePath(root, path.resolve(cwd, file))),
    args: options.args,
    loadPath: options.loadPath,
  });
  const start = chooseStart(projectOf(home, named), options, spread);
  const { runner, call, given, nextCall } = start;
  const root = call?.folder ?? home;
  const wanted = runner.takesEveryFile ? expandFiles(options.patterns, cwd, true) : named;
  const absolute = wanted.map((file) => path.resolve(cwd, file));
  const files = call && !options.keepsCall ? filesFor(call, start.calls, absolute) : wanted;
  const project = { ...projectOf(root, files), command: call?.command ?? given };
  const adapter = await runner.open(project);
  const prefix = relativePath(cwd, root);
  const notices = [...(prefix ? [`Running in ${prefix}`] : []), ...adapter.warnings];
  const startNotes = describeStart(home, start);
  const preparations = call?.preparations ?? [];
  return {
    options: { ...options, call: start.number },
    project,
    runner,
    adapter,
    prefix,
    notices,
    startNotes,
    preparations,
    nextCall,
  };
}

/** A path of the project, as seen from where the user stands. */
export function shownPath({ prefix }: OpenProject, file: string): string {
  return prefix && file ? path.posix.join(prefix, file) : file;
}

/** The reverse of `shownPath`. */
export function projectPath({ prefix }: OpenProject, shown: string): string {
  return prefix ? path.posix.relative(prefix, shown) : shown;
}
