import type { Debugger, InspectorNotification, Runtime } from 'node:inspector';
import { attempt } from '../attempt.cjs';
import { sourceOf } from '../values/members.cjs';
import { argumentOf, evaluate, handlesOf, post, session, TRANSFER } from './closures.cjs';

/** Never reached. It is because an evaluation has a limit that V8 confines a termination to that evaluation. */
const LIMIT_MS = 60_000;

/**
 * Assigns to a variable that a function closes over. V8 allows that only while it is paused in the function, so the
 * function is called, halted on entry, and terminated before any of its code runs.
 */
export function assignVariable(holder: unknown, variableName: string, value: unknown): void {
  const [code, handle] = handlesOf([holder, value]) as [Runtime.RemoteObject, Runtime.RemoteObject];
  const newValue = argumentOf(handle);
  const onPause = ({ params }: InspectorNotification<Debugger.PausedEventDataType>): void => {
    const { callFrameId, scopeChain = [] } = params.callFrames[0] ?? {};
    Array.from(scopeChain).some(
      ({ type }, scopeNumber) =>
        !['local', 'global'].includes(type) &&
        attempt(() => post('Debugger.setVariableValue', { callFrameId, scopeNumber, variableName, newValue })),
    );
    post('Debugger.resume', { terminateOnResume: true });
  };
  post('Debugger.enable');
  const { breakpointId } = post<{ breakpointId: string }>('Debugger.setBreakpointOnFunctionCall', {
    objectId: code.objectId,
  });
  session.once('Debugger.paused', onPause);
  attempt(() =>
    evaluate(holder, /^class\b/.test(sourceOf(holder)) ? `new ${TRANSFER}()` : `${TRANSFER}()`, { timeout: LIMIT_MS }),
  );
  session.off('Debugger.paused', onPause);
  post('Debugger.removeBreakpoint', { breakpointId });
}
