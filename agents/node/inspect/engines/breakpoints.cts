// Follows the project's statements with breakpoints. Unlike stepping, these leave packages at their full speed.
import type { Debugger, InspectorNotification } from 'node:inspector';
import type { StretchRules } from '../../../../src/protocol/job.cjs';
import { attempt } from '../attempt.cjs';
import { elapsed } from '../elapsed.cjs';
import type { Site } from '../project.cjs';
import { post, session } from './closures.cjs';
import type { Scripts } from './scripts.cjs';
import type { Lines, Survey } from './survey.cjs';

const LAST_LINE = 2 ** 30;

/** To list a function's statements V8 may search the whole heap, so it is asked once, and for no more than it must. */
function locationsIn(scriptId: string, lines: Lines[] = [[0, LAST_LINE]]): Debugger.BreakLocation[] {
  if (lines.length === 0) return [];
  const all: Debugger.BreakLocation[] = [];
  const end = { scriptId, lineNumber: Math.max(...lines.map(([, last]) => last)) + 1, columnNumber: 0 };
  const lineNumber = Math.min(...lines.map(([first]) => first));
  // V8 may give them in pages.
  for (let start = { scriptId, lineNumber, columnNumber: 0 }; ; ) {
    const { locations } = post<Debugger.GetPossibleBreakpointsReturnType>('Debugger.getPossibleBreakpoints', {
      start,
      end,
    });
    const last = locations.at(-1);
    all.push(
      ...Array.from(locations).filter(({ lineNumber: at }) => lines.some(([from, to]) => from <= at && at <= to)),
    );
    if (!last || locations.length < 1000) return all;
    start = { scriptId, lineNumber: last.lineNumber, columnNumber: (last.columnNumber ?? 0) + 1 };
  }
}

export function watchStatements(
  scripts: Scripts,
  budget: StretchRules['trace'],
  onStatement: (site?: Site) => void,
  { survey, naming, only }: { survey: Survey; naming?: string[]; only?: string },
): () => void {
  const isOver = (ms: number, inTest: boolean): boolean => ms > 1000 * budget[inTest ? 'inTests' : 'elsewhere'].seconds;
  const breakpoints = new Map<string, { hitsLeft: number; inTest: boolean }>();
  const spent = { inTests: 0, elsewhere: 0 };
  const remove = (breakpointId: string): void => {
    breakpoints.delete(breakpointId);
    attempt('removing a breakpoint', () => post('Debugger.removeBreakpoint', { breakpointId }));
  };

  const onScript = (scriptId: string): void => {
    if (only !== undefined && scripts.fileOf(scriptId) !== only) return;
    const inTest = scripts.isTestScript(scriptId);
    if (!inTest && isOver(spent.elsewhere, false)) return;
    const source = naming && !inTest ? scripts.sourceOf(scriptId) : undefined;
    if (source !== undefined && !naming?.some((word) => source.includes(word))) return;
    const started = elapsed();
    const lines = survey.linesOf(scripts.fileOf(scriptId) ?? '');
    const locations = attempt('listing the statements of a script', () => locationsIn(scriptId, lines));
    for (const { type: _, ...location } of locations ?? []) {
      if (isOver(elapsed() - started, inTest)) break;
      const set = attempt('setting a breakpoint', () =>
        post<Debugger.SetBreakpointReturnType>('Debugger.setBreakpoint', { location }),
      );
      if (set) breakpoints.set(set.breakpointId, { inTest, hitsLeft: budget[inTest ? 'inTests' : 'elsewhere'].hits });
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
      frames.find(({ scriptId }) => scripts.isTestScript(scriptId)) ??
      frames.find(({ scriptId }) => scripts.fileOf(scriptId));
    onStatement(attempt('finding the line of a statement', () => frame && scripts.siteOf(frame)));
    // The pause began before this listener was called, and is taken to have cost at most this much.
    const cost = Math.min(elapsed() - last, 10);
    last = elapsed();
    for (const id of params.hitBreakpoints ?? []) {
      const breakpoint = breakpoints.get(id);
      if (!breakpoint) continue;
      breakpoint.hitsLeft -= 1;
      spent[breakpoint.inTest ? 'inTests' : 'elsewhere'] += cost;
      if (breakpoint.hitsLeft === 0 || (!breakpoint.inTest && isOver(spent.elsewhere, false))) remove(id);
    }
    if (!isOver(spent.inTests, true)) return void attempt('resuming after a breakpoint', () => post('Debugger.resume'));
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
  for (const id of naming ? scripts.ids : scripts.latestIds) onScript(id);
  return stop;
}
