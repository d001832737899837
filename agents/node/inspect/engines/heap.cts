// V8 shows variables only through functions. Tests, hooks and handlers are held by a runner, a framework or Node
// itself, where the walk does not go, so they are looked for in the heap.
import type { InspectorNotification, Runtime } from 'node:inspector';
import { unlessThrown } from '../attempt.cjs';
import { mainGlobal } from '../values/members.cjs';
import { post, session, TRANSFER } from './closures.cjs';

const GROUP = 'mtbisect-heap';

function contextOf(global: Record<string, unknown>): number | undefined {
  if (global === (mainGlobal as object)) return undefined;
  const ids: number[] = [];
  const note = ({ params }: InspectorNotification<Runtime.ExecutionContextCreatedEventDataType>): void =>
    void ids.push(params.context.id);
  session.on('Runtime.executionContextCreated', note);
  post('Runtime.enable');
  post('Runtime.disable');
  session.off('Runtime.executionContextCreated', note);
  global[TRANSFER] = true;
  // A context may be gone by now.
  const isIt = (contextId: number): unknown =>
    unlessThrown(
      () =>
        post<Runtime.EvaluateReturnType>('Runtime.evaluate', { expression: `this.${TRANSFER}`, contextId }).result
          .value,
    );
  return ids.sort((left, right) => right - left).find(isIt);
}

/** Every function that is alive in a realm. The list comes back through its global, as handles stay within one. */
export function functionsAlive(global: Record<string, unknown>): unknown[] {
  try {
    const request = { expression: '(function () {}).__proto__', contextId: contextOf(global), objectGroup: GROUP };
    const query = {
      prototypeObjectId: post<Runtime.EvaluateReturnType>('Runtime.evaluate', request).result.objectId,
      objectGroup: GROUP,
    };
    const { objectId } = post<Runtime.QueryObjectsReturnType>('Runtime.queryObjects', query).objects;
    post('Runtime.callFunctionOn', { objectId, functionDeclaration: `function () { globalThis.${TRANSFER} = this; }` });
    const list = global[TRANSFER] as unknown[];
    const functions = Array.from(list);
    // Jest keeps what was once a global.
    list.length = 0;
    return functions;
  } finally {
    delete global[TRANSFER];
    post('Runtime.releaseObjectGroup', { objectGroup: GROUP });
  }
}
