// Follows the project's statements with breakpoints. Unlike stepping, these leave packages at their full speed.
import type { Debugger, InspectorNotification } from 'node:inspector';
import { attempt } from '../attempt.cjs';
import { elapsed } from '../elapsed.cjs';
import type { Project, Site } from '../project.cjs';
import { post, session } from './closures.cjs';
import type { Scripts } from './scripts.cjs';

const LONGEST_MS = 10_000;
/**
 * The budget for files that are not tests. They matter only while no test file is on the stack: as they load, in a
 * setup file, or in a request handler.
 */
const FOR_OTHER_MODULES = { all: { ms: 1500, hits: 3 }, named: { ms: 5000, hits: 20 } };
/** A breakpoint is removed after this many hits, or a long loop would use up the time for the statements after it. */
const HITS_IN_TESTS = 200;

function locationsIn(scriptId: string): Debugger.BreakLocation[] {
  const all: Debugger.BreakLocation[] = [];
  // V8 may give them in pages.
  for (let start = { scriptId, lineNumber: 0, columnNumber: 0 }; ; ) {
    const { locations } = post<Debugger.GetPossibleBreakpointsReturnType>('Debugger.getPossibleBreakpoints', { start });
    const last = locations.at(-1);
    all.push(...locations);
    if (!last || locations.length < 1000) return all;
    start = { scriptId, lineNumber: last.lineNumber, columnNumber: (last.columnNumber ?? 0) + 1 };
  }
}

export function watchStatements(
  scripts: Scripts,
  project: Project,
  onStatement: (site?: Site) => void,
  { naming, only }: { naming?: string[]; only?: string },
): () => void {
  const others = FOR_OTHER_MODULES[naming ? 'named' : 'all'];
  const breakpoints = new Map<string, { hitsLeft: number; inTest: boolean }>();
  const spent = { inTests: 0, elsewhere: 0 };
  const isTestScript = (scriptId: string): boolean => project.isTestFile(scripts.fileOf(scriptId) ?? '');
  const remove = (breakpointId: string): void => {
    breakpoints.delete(breakpointId);
    attempt('removing a breakpoint', () => post('Debugger.removeBreakpoint', { breakpointId }));
  };

  const onScript = (scriptId: string): void => {
    if (only !== undefined && scripts.fileOf(scriptId) !== only) return;
    const inTest = isTestScript(scriptId);
    if (!inTest && spent.elsewhere > others.ms) return;
    const source = naming && !inTest ? scripts.sourceOf(scriptId) : undefined;
    if (source !== undefined && !naming?.some((word) => source.includes(word))) return;
    const started = elapsed();
    for (const { type: _, ...location } of attempt('listing the statements of a script', () => locationsIn(scriptId)) ??
      []) {
      if (elapsed() - started > (inTest ? LONGEST_MS : others.ms)) break;
      const set = attempt('setting a breakpoint', () =>
        post<Debugger.SetBreakpointReturnType>('Debugger.setBreakpoint', { location }),
      );
      if (set) breakpoints.set(set.breakpointId, { inTest, hitsLeft: inTest ? HITS_IN_TESTS : others.hits });
    }
    if (!inTest) spent.elsewhere += elapsed() - started;
  };

  let last = elapsed();
  const onPause = ({ params }: InspectorNotification<Debugger.PausedEventDataType>): void => {
    // At a return the function is over, so the next change is attributed to its caller.
    const frames = Array.from(params.callFrames)
      .slice(params.callFrames[0]?.returnValue ? 1 : 0)
      .map(({ location }) => location);
    const frame =
      frames.find(({ scriptId }) => isTestScript(scriptId)) ?? frames.find(({ scriptId }) => scripts.fileOf(scriptId));
    onStatement(attempt('finding the line of a statement', () => frame && scripts.siteOf(frame)));
    // The pause began before this listener was called, and is taken to have cost at most this much.
    const cost = Math.min(elapsed() - last, 10);
    last = elapsed();
    for (const id of params.hitBreakpoints ?? []) {
      const breakpoint = breakpoints.get(id);
      if (!breakpoint) continue;
      breakpoint.hitsLeft -= 1;
      spent[breakpoint.inTest ? 'inTests' : 'elsewhere'] += cost;
      if (breakpoint.hitsLeft === 0 || (!breakpoint.inTest && spent.elsewhere > others.ms)) remove(id);
    }
    if (spent.inTests <= LONGEST_MS) return void attempt('resuming after a breakpoint', () => post('Debugger.resume'));
    onStatement(undefined);
    stop();
  };

  const stop = (): void => {
    scripts.onScript.delete(onScript);
    session.off('Debugger.paused', onPause);
    for (const id of [...breakpoints.keys()]) remove(id);
  };

  session.on('Debugger.paused', onPause);
  scripts.onScript.add(onScript);
  for (const id of scripts.ids) onScript(id);
  return stop;
}
