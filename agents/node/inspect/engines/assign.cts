// V8 lets a closure's variable be assigned only while it is paused in the function. So the function is called, halted
// before its first step, and terminated.
import type { Debugger, InspectorNotification, Runtime } from 'node:inspector';
import { attempt, reportProblem, unlessThrown } from '../attempt.cjs';
import { mainGlobal, sourceOf } from '../values/members.cjs';
import { argumentOf, evaluate, handlesOf, hiddenMembersOf, post, session, TRANSFER } from './closures.cjs';

const BOX = '__mtbisectBox';
/** Never reached. V8 confines a termination to the evaluation only if that evaluation has a timeout. */
const LIMIT_MS = 60_000;
/** Enough for the parameters and the first statement. */
const FIRST_STEPS = 60;
const PLAIN_PARAMETERS = /^[^(=]*(?:\([\w$\s,.]*\)|=>)/;
/** An empty array can be taken apart as an object too, and keeps a default value from being computed. */
const ARGUMENTS = `(${Array(8).fill('[]').join(', ')})`;

/** The fields of a base class are initialised before its constructor starts. */
export function canBePausedIn(holder: object): boolean {
  const source = sourceOf(holder);
  if (!source.startsWith('class')) return true;
  const fields = /(?:^|[;{}])\s*#?[\w$]+\s*=[^=>]/m;
  return (
    /\bconstructor\s*\([\w$\s,.]*\)/.test(source) && (/^class[^{]*\bextends\b/.test(source) || !fields.test(source))
  );
}

/** Which step comes first depends on the arguments, unless the parameters are plain. */
function haltOnEntry(holder: object): string[] {
  const source = sourceOf(holder);
  type Breakpoint = { breakpointId: string };
  if (source.startsWith('class') || (PLAIN_PARAMETERS.test(source) && !/^[^(]*\*/.test(source))) {
    const objectId = handlesOf([holder])[0]?.objectId;
    return [post<Breakpoint>('Debugger.setBreakpointOnFunctionCall', { objectId }).breakpointId];
  }
  const start = hiddenMembersOf(holder).get('[[FunctionLocation]]')?.value;
  const { locations } = post<Debugger.GetPossibleBreakpointsReturnType>('Debugger.getPossibleBreakpoints', {
    start,
    restrictToFunction: true,
  });
  return Array.from(locations)
    .slice(0, FIRST_STEPS)
    .flatMap(({ type: _, ...location }) => {
      // Two steps can share a place, which V8 refuses the second time.
      return unlessThrown(() => post<Breakpoint>('Debugger.setBreakpoint', { location }).breakpointId) ?? [];
    });
}

function callOf(source: string): string {
  if (source.startsWith('class')) return `new ${TRANSFER}()`;
  const call = `(0, ${TRANSFER})${ARGUMENTS}${/^[^(=]*\*/.test(source) ? '.next()' : ''}`;
  // If its parameters cannot be taken apart, an async function rejects without having paused.
  return source.startsWith('async') ? `${call}.catch(() => {})` : call;
}

export interface Variable {
  /** A function that closes over it, and the global object of the tests. */
  holder: object;
  global: object;
  /** The number of its scope, from the outermost. */
  level: number;
  name: string;
}

/** A handle is good only in the context that it was made in, so the value goes through that context's global. */
function handleIn(callFrameId: string | undefined, { global }: Variable, value: unknown): object {
  const box = [value];
  const owners = [global, mainGlobal];
  for (const owner of owners) Reflect.set(owner, BOX, box);
  try {
    return argumentOf(
      post<Runtime.EvaluateReturnType>('Debugger.evaluateOnCallFrame', { callFrameId, expression: `${BOX}[0]` }).result,
    );
  } finally {
    // Jest keeps what was once a global, and takes it apart when the file ends.
    box.length = 0;
    for (const owner of owners) Reflect.deleteProperty(owner, BOX);
  }
}

function assignIn(frame: Debugger.CallFrame | undefined, variable: Variable, value: unknown): boolean {
  const { callFrameId, scopeChain = [] } = frame ?? {};
  const { level, name: variableName } = variable;
  const newValue = handleIn(callFrameId, variable, value);
  const scopes = Array.from(scopeChain)
    .flatMap(({ type }, number) => (['local', 'global', 'script'].includes(type) ? [] : number))
    .reverse();
  // V8 refuses each scope that does not have the variable.
  return [...scopes.slice(level), ...scopes.slice(0, level)].some((scopeNumber) =>
    unlessThrown(() => post('Debugger.setVariableValue', { callFrameId, scopeNumber, variableName, newValue })),
  );
}

export function assignVariable(variable: Variable, value: unknown): void {
  const { holder } = variable;
  const breakpoints = haltOnEntry(holder);
  let assigned: boolean | undefined;
  const onPause = ({ params }: InspectorNotification<Debugger.PausedEventDataType>): void => {
    assigned = attempt('assigning a variable', () => assignIn(params.callFrames[0], variable, value));
    post('Debugger.resume', { terminateOnResume: true });
  };
  session.once('Debugger.paused', onPause);
  // The termination of the call comes back as an error.
  if (breakpoints.length > 0) unlessThrown(() => evaluate(holder, callOf(sourceOf(holder)), { timeout: LIMIT_MS }));
  session.off('Debugger.paused', onPause);
  for (const breakpointId of breakpoints) post('Debugger.removeBreakpoint', { breakpointId });
  if (!assigned) reportProblem('assigning a variable', new Error('V8 did not pause in a scope that lets it be set.'));
}
