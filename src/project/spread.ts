// Follows a test script that spreads over the packages of a monorepo: what it runs in each, and what that needs first.

import type { Task } from '../ecosystems/ecosystem.js';
import { ecosystems } from '../ecosystems/registry.js';
import { UsageError } from '../model/usage-error.js';
import { isSetUpForTests } from './choose-runner.js';
import { type Step, stepsOf } from './script-steps.js';
import type { CommandContext } from './shell-syntax.js';
import {
  callsAmong,
  isNameOfCheck,
  isNameOfTests,
  type Preparation,
  preparationKey,
  type RunnerCall,
  testScriptOf,
  testScripts,
  withoutChecks,
} from './test-script.js';

/** A script that calls a runner, in one package or at the top. */
interface TestTask {
  /** The absolute path of its package. */
  home: string;
  /** The script calls the runner itself, and no tool for tasks stands between. */
  isDirect?: boolean;
  /** They are read anew each time, as their patterns may match files that have been built since. */
  calls(context: Omit<CommandContext, 'root'>): RunnerCall[];
}

export interface Spread {
  /** Each after those that it needs. */
  tests: TestTask[];
  /** The tasks that seem to run tests, but with no runner that we know. */
  leftOut: Task[];
}

type Start = Partial<Record<'cmd' | 'runner', string>>;

const WHOLE = { hasFiles: false };

const distinct = (steps: Preparation[]): Preparation[] => [
  ...new Map(steps.map((one) => [preparationKey(one), one])).values(),
];

async function tasksOf({ argv, folder }: Step): Promise<Task[]> {
  for (const { scripts } of ecosystems) {
    const tasks = argv && (await scripts?.tasksOf(argv, folder));
    if (tasks) return tasks;
  }
  return [];
}

/** Sorts the tasks of one step into tests and builds. Each build runs by itself, so one that many need runs once. */
export function spreadOver(tasks: Task[], { env, scripts }: Step, earlier: Preparation[]): Spread {
  const spread: Spread = { tests: [], leftOut: [] };
  const byId = new Map(tasks.map((task) => [task.id, task]));
  const known = new Map<string, Preparation[]>();
  /** All that has been built once this task is done. */
  const builtBy = (id: string): Preparation[] => {
    const task = byId.get(id);
    if (!task || known.has(id)) return known.get(id) ?? [];
    // Packages may depend on each other.
    known.set(id, []);
    const { name, folder, line, needs } = task;
    const before = distinct([...earlier, ...needs.flatMap(builtBy)]);
    const steps = (context: Omit<CommandContext, 'root'>): Step[] => stepsOf(line, { ...context, root: folder }, env);
    const calls: TestTask['calls'] = (context) =>
      callsAmong(name, steps(context), { ...context, root: folder }, before);
    const last = calls(WHOLE).findLast(({ indirect }) => !indirect || isNameOfTests(name));
    const doesWork = !last && !isNameOfCheck(name) && withoutChecks(steps(WHOLE)).length > 0;
    if (last) spread.tests.push({ home: folder, calls });
    else if (doesWork && isNameOfTests(name)) spread.leftOut.push(task);
    const own = doesWork && !isNameOfTests(name) ? [{ line, env, folder, scripts }] : [];
    known.set(id, last?.preparations ?? [...before, ...own]);
    return builtBy(id);
  };
  for (const { id } of tasks) builtBy(id);
  return spread;
}

async function spreadOfLine(script: string, line: string, root: string): Promise<Spread> {
  const whole: Spread = { tests: [], leftOut: [] };
  const preparations: Preparation[] = [];
  for (const step of withoutChecks(stepsOf(line, { ...WHOLE, root }))) {
    const before = [...preparations];
    const tasks = await tasksOf(step);
    const { tests, leftOut } = spreadOver(tasks, step, before);
    const calls: TestTask['calls'] = (context) => callsAmong(script, [step], { ...context, root }, before);
    whole.leftOut.push(...leftOut);
    if (tests.length + leftOut.length > 0) whole.tests.push(...tests);
    else if (tasks.length === 0 && calls(WHOLE).length > 0) whole.tests.push({ home: root, isDirect: true, calls });
    else preparations.push({ line: step.line, env: step.env, folder: step.folder, scripts: step.scripts });
  }
  return whole;
}

async function findSpread(root: string, cmd: string | undefined): Promise<Spread | undefined> {
  for (const { name, line } of cmd === undefined ? testScripts(root) : [{ name: 'test', line: cmd }]) {
    const spread = await spreadOfLine(name, line, root);
    if (spread.tests.length > 0) return spread.tests.every(({ isDirect }) => isDirect) ? undefined : spread;
  }
  // A top without tests of its own leaves them to its packages.
  for (const { scripts } of cmd === undefined && testScriptOf(root) === undefined ? ecosystems : []) {
    const spread = scripts && (await spreadOfLine('test', scripts.testsOfPackages, root));
    if (spread?.tests.length && !isSetUpForTests(root)) return spread;
  }
  return undefined;
}

const spreads = new Map<string, Promise<Spread | undefined>>();

/**
 * Of `--cmd`, or else of the folder's test script. Undefined if that leaves no tests to a tool for tasks.
 * `isNeeded`: nothing else tells which tests are meant, so a tool that does not answer is an error.
 */
export function spreadOf(
  root: string,
  { cmd, runner }: Start,
  isNeeded = (): boolean => false,
): Promise<Spread | undefined> {
  if (runner === 'command') return Promise.resolve(undefined);
  // To ask a tool takes seconds.
  const key = JSON.stringify([root, cmd]);
  const spread = spreads.get(key) ?? findSpread(root, cmd);
  spreads.set(key, spread);
  return spread.catch((error: unknown) => {
    if (isNeeded() || !(error instanceof UsageError)) throw error;
    return undefined;
  });
}
