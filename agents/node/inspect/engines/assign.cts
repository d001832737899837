import type { Debugger, InspectorNotification, Runtime } from 'node:inspector';
import { reportProblem, unlessThrown } from '../attempt.cjs';
import { sourceOf } from '../values/members.cjs';
import { argumentOf, evaluate, handlesOf, post, session, TRANSFER } from './closures.cjs';

/** Never reached. V8 confines a termination to the evaluation only if that evaluation has a timeout. */
const LIMIT_MS = 60_000;

/**
 * Assigns to a variable that a function closes over. V8 allows that only while it is paused in the function, so the
 * function is called, halted on entry, and terminated before any of its code runs.
 */
export function assignVariable(holder: unknown, variableName: string, value: unknown): void {
  const [code, handle] = handlesOf([holder, value]) as [Runtime.RemoteObject, Runtime.RemoteObject];
  const newValue = argumentOf(handle);
  let assigned = false;
  const onPause = ({ params }: InspectorNotification<Debugger.PausedEventDataType>): void => {
    const { callFrameId, scopeChain = [] } = params.callFrames[0] ?? {};
    // V8 refuses each scope that does not have the variable.
    assigned = Array.from(scopeChain).some(
      ({ type }, scopeNumber) =>
        !['local', 'global'].includes(type) &&
        unlessThrown(() => post('Debugger.setVariableValue', { callFrameId, scopeNumber, variableName, newValue })),
    );
    post('Debugger.resume', { terminateOnResume: true });
  };
  post('Debugger.enable');
  const { breakpointId } = post<{ breakpointId: string }>('Debugger.setBreakpointOnFunctionCall', {
    objectId: code.objectId,
  });
  session.once('Debugger.paused', onPause);
  // The termination of the call comes back as an error.
  unlessThrown(() =>
    evaluate(holder, /^class\b/.test(sourceOf(holder)) ? `new ${TRANSFER}()` : `${TRANSFER}()`, { timeout: LIMIT_MS }),
  );
  session.off('Debugger.paused', onPause);
  post('Debugger.removeBreakpoint', { breakpointId });
  if (!assigned) reportProblem('assigning a variable', new Error('V8 did not pause in a scope that lets it be set.'));
}
