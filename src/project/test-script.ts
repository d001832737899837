// Finds the calls of a runner in the project's scripts, and what has to run before each.

import { existsSync, readFileSync, statSync } from 'node:fs';
import path from 'node:path';
import { ecosystems } from '../ecosystems/registry.js';
import type { TestCommand } from '../model/project.js';
import { runners } from '../runners/registry.js';
import type { Runner } from '../runners/runner.js';
import { commandLine } from '../text/shell.js';
import { commandsWithin, expanded, type Step, stepsOf } from './script-steps.js';
import { type CommandContext, scriptShell } from './shell-syntax.js';

const LARGEST_SCRIPT_FILE = 100_000;
const CHECK_NAME =
  /lint|format|prettier|style|spell|audit|type-?check|check[:_-]?types?|(^|[:_-])(types|tsd|fmt)($|[:_-])/i;
const BUILDS_TYPES = /^(pre|post)?(build|compile|bundle|gen(erate)?|emit)\b.*\btypes$/i;
const FILE_TOOL = /^(rm|rimraf|del|del-cli|premove|shx|cp|cpy|mv|ln|mkdir|mkdirp|touch|cat|git|tsc|rollup|babel)$/;
const ONLY_PRINTS = /^(echo|printf|date|pwd|ls|uname|clear|true|:)( |$)|^\S+ (--version|-v)$/;
const TEST_NAME = /^(test|spec|unit|jest|mocha|vitest|jasmine|cover)|:(test|spec|unit)s?$/i;
const UNSUITED_NAME = /publish|release|deploy|watch|debug|update|snap|inspect|e2e|browser|bench|^(pre|post)/i;

/** A command that prepares the tests, such as a build. */
export type Preparation = Pick<Step, 'line' | 'env' | 'folder' | 'scripts'>;

export const preparationKey = ({ folder, line, env }: Preparation): string => JSON.stringify([folder, line, env]);

export interface RunnerCall {
  runner: Runner;
  command: TestCommand;
  /** The absolute path of the folder in which it runs. */
  folder: string;
  /** The name of the outermost script that leads to it. */
  script: string;
  /** The runner is started by other code, so the command runs whole for each probe. */
  indirect: boolean;
  preparations: Preparation[];
}

/** A path of the project, such as `test/jest` or a built `mocha.js`, does not make a command a call of that runner. */
function runnerOf(argv: string[], folder: string): Runner | undefined {
  if (FILE_TOOL.test(argv[0] ?? '')) return undefined;
  const isOwnPath = (word: string): boolean =>
    !/(^|\/)(node_modules|\.?bin)\//.test(word) && /[/.]/.test(word) && existsSync(path.resolve(folder, word));
  const words = argv.map((word) => (isOwnPath(word) ? '' : word));
  return runners.find((runner) => runner.name !== 'command' && runner.calledBy(words));
}

/** The text of the program, or of the script that it is given, where that is a small file of the project. */
function scriptText([program = '', second = '']: string[], folder: string): string {
  const named = /^g?make$/.test(program) ? 'Makefile' : /^((ba|da|z)?sh|node|tsx|zx)$/.test(program) ? second : program;
  const file = path.resolve(folder, named);
  const stats = existsSync(file) ? statSync(file) : undefined;
  return stats?.isFile() && stats.size < LARGEST_SCRIPT_FILE ? readFileSync(file, 'utf8') : '';
}

/** The runner that a step speaks of, in its own text, in the scripts that it names, or in a file that it runs. */
function runnerMentioned({ line, argv, folder }: Step): Runner | undefined {
  const commands = argv ? [] : commandsWithin({ text: line, shell: true, argv: [], env: {} }, folder);
  const lines = [argv ?? [], ...commands].flatMap((words) => scriptText(words, folder).split('\n'));
  const code = lines.filter((text) => !/^\s*(#|\/\/|\*)/.test(text)).map((text) => text.split(/[^\w./:@=-]+/));
  return [...commands, ...code].map((words) => runnerOf(words, folder)).find(Boolean);
}

/** Linters, type checkers and banners change nothing for the tests, and the first may rewrite sources. */
function isCheck({ argv, line, scripts }: Step): boolean {
  if (ONLY_PRINTS.test(argv?.join(' ') ?? line)) return !/[>|;&]/.test(line.replace(/"[^"]*"|'[^']*'/g, ''));
  return scripts.slice(1).some(isNameOfCheck) || ecosystems.some((each) => argv && each.isCheck?.(argv));
}

function commandOf({ line, argv, env }: Step, context: CommandContext, listsFiles: boolean): TestCommand {
  const words = argv ?? scriptShell(line, context.platform);
  return { text: line, shell: argv === undefined, argv: words, env, ...(listsFiles && { listsFiles }) };
}

export const withoutChecks = (steps: Step[]): Step[] => steps.filter((step) => !isCheck(step));

/** Whether a script or a task of this name only checks the sources. */
export const isNameOfCheck = (name: string): boolean => CHECK_NAME.test(name.replace(BUILDS_TYPES, ''));

export const isNameOfTests = (name: string): boolean => TEST_NAME.test(name);

/** The calls among the steps of this script, which come after the preparations `before`. */
export function callsAmong(
  script: string,
  steps: Step[],
  context: CommandContext,
  before: Preparation[] = [],
): RunnerCall[] {
  const calls: RunnerCall[] = [];
  const preparations = [...before];
  for (const written of withoutChecks(steps)) {
    const needsExpanding = !written.argv && runnerMentioned(written);
    for (const step of (needsExpanding && expanded(written, context)) || [written]) {
      const { folder, env, scripts } = step;
      const direct = step.argv && runnerOf(step.argv, folder);
      const runner = direct ?? runnerMentioned(step);
      const command = commandOf(step, context, /(\$\(|`)(?!.*\bsort\b)/.test(written.line));
      const isRepeat = calls.some(
        (call) => call.folder === folder && commandLine(call.command) === commandLine(command),
      );
      if (!runner) preparations.push({ line: step.line, env, folder, scripts });
      else if (!isRepeat)
        calls.push({ runner, command, folder, script, indirect: !direct, preparations: [...preparations] });
    }
  }
  return calls;
}

/** The scripts that may run the tests, `test` first, each with the command that runs it. */
export function testScripts(root: string): { name: string; line: string }[] {
  const rank = (name: string): number => (name === 'test' ? 0 : /unit/.test(name) ? 1 : /^test/.test(name) ? 2 : 3);
  return ecosystems.flatMap(({ scripts }) =>
    (scripts?.names(root) ?? [])
      .filter((name) => TEST_NAME.test(name) && !UNSUITED_NAME.test(name))
      .sort((left, right) => rank(left) - rank(right))
      .map((name) => ({ name, line: scripts?.lineFor(name) ?? '' })),
  );
}

/** The calls of the `test` script, in their order. If it has none, those of the likeliest other script. */
export function runnerCalls(context: CommandContext): RunnerCall[] {
  for (const { name, line } of testScripts(context.root)) {
    const calls = callsAmong(name, stepsOf(line, context), context);
    if (calls.length > 0) return calls;
  }
  return [];
}

/** The text of the project's `test` script. */
export function testScriptOf(root: string): string | undefined {
  return ecosystems.map(({ scripts }) => scripts?.testScript(root)).find(Boolean);
}
