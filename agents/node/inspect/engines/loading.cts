// What a module holds just after it has loaded is its clean state, so the inspection has to hear of that moment.
import Module from 'node:module';
import vm from 'node:vm';
import type { StretchRules } from '../../../../src/protocol/job.cjs';
import { attempt } from '../attempt.cjs';
import { intercept } from '../kinds/origin.cjs';
import type { TestRuntime } from '../test-runtime.cjs';
import { mainGlobal } from '../values/members.cjs';
import { watchStatements } from './breakpoints.cjs';
import { post } from './closures.cjs';
import type { Stop } from './engine.cjs';
import type { Scripts } from './scripts.cjs';
import type { Survey } from './survey.cjs';

/** After each `require` that is not part of loading another module. */
function afterRequire({ project }: TestRuntime, listener: () => void): Stop {
  const { prototype } = Module;
  const real = Reflect.get(prototype, 'load') as (file: string) => unknown;
  let depth = 0;
  function load(this: unknown, ...args: [file: string]): unknown {
    const counts = Number(!project.isTestFile(project.own(String(args[0])) ?? ''));
    depth += counts;
    try {
      return Reflect.apply(real, this, args);
    } finally {
      depth -= counts;
      if (depth === 0 && counts) listener();
    }
  }
  Reflect.set(prototype, 'load', load);
  return () => Reflect.get(prototype, 'load') === load && Reflect.set(prototype, 'load', real);
}

/** Other loaders give no such sign, so there it is the test file's next statement after a script was compiled. */
export function followLoading(
  runtime: TestRuntime,
  scripts: Scripts,
  budget: StretchRules['trace'],
  survey: Survey,
  testFile: string | undefined,
  listener: () => void,
): Stop {
  let [isDue, isOver] = [false, false];
  let stopWatching: Stop | undefined;
  const tell = (): void => {
    if (!isOver) attempt('reading new modules', listener);
  };
  const onStatement = (): void => {
    if (isDue) tell();
    isDue = false;
    post('Debugger.setBreakpointsActive', { active: false });
  };
  const onScript = (): void => {
    isDue = true;
    post('Debugger.setBreakpointsActive', { active: true });
    stopWatching ??= watchStatements(scripts, budget, onStatement, { survey, only: testFile });
  };
  if (testFile !== undefined) scripts.onAnyScript.add(onScript);
  // A runner that keeps its compiled scripts from context to context compiles none.
  const stopRuns = testFile !== undefined && intercept(vm.Script.prototype, 'runInContext', onScript);
  const stopRequire = runtime.realm.global === mainGlobal ? afterRequire(runtime, tell) : undefined;
  return () => {
    isOver = true;
    scripts.onAnyScript.delete(onScript);
    stopWatching?.();
    stopRequire?.();
    if (stopRuns) stopRuns();
    post('Debugger.setBreakpointsActive', { active: true });
  };
}
