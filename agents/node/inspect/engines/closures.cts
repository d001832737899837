// V8's inspector, connected in this very thread, where it answers at once.
import inspector from 'node:inspector';
import vm from 'node:vm';

export interface Closure {
  scriptId: string;
  /** Copies of its scopes, innermost first, without the global one. */
  scopes: Record<string, unknown>[];
}

type Properties = inspector.Runtime.GetPropertiesReturnType;

const BATCH = 500;
const GROUP = 'mtbisect';
export const TRANSFER = '__mtbisectTransfer';

export const session: inspector.Session = new inspector.Session();
session.connect();

/** The inspector did not answer before `post` returned. */
export class LateAnswer extends Error {}

/** Arrays in the answer come from the tests' context and may have patched methods, so copy them with `Array.from`. */
export function post<Result>(method: string, parameters: object = {}): Result {
  let answer: { error: Error | null; result: unknown } | undefined;
  session.post(method, parameters, (error, result) => {
    answer = { error, result };
  });
  if (!answer) throw new LateAnswer(`${method} gave no answer`);
  // Made anew in this context, so that a problem event shows the message.
  if (answer.error) throw new Error(`${method}: ${answer.error.message}`);
  return answer.result as Result;
}

/** Evaluates an expression in which TRANSFER stands for a value of ours. */
export function evaluate(value: unknown, expression: string, options: object = {}): inspector.Runtime.RemoteObject {
  const main = vm.runInThisContext('globalThis');
  main[TRANSFER] = value;
  try {
    const parameters = { expression, ...options };
    return post<inspector.Runtime.EvaluateReturnType>('Runtime.evaluate', parameters).result;
  } finally {
    delete main[TRANSFER];
  }
}

/** The inspector knows objects only by id. It hands the objects themselves back by putting them in this list. */
const transferList: unknown[] = [];
const transferListId = evaluate(transferList, TRANSFER).objectId;

function propertiesOf(objectId: string | undefined): Properties {
  return post('Runtime.getProperties', { objectId, ownProperties: true });
}

/** The inspector's handles of these values. */
export function handlesOf(values: unknown[]): inspector.Runtime.RemoteObject[] {
  const { result } = propertiesOf(evaluate(values, TRANSFER, { objectGroup: GROUP }).objectId);
  return Array.from(result)
    .slice(0, values.length)
    .map(({ value }) => value ?? { type: 'undefined' });
}

export function argumentOf({ objectId, value, unserializableValue }: inspector.Runtime.RemoteObject): object {
  return { objectId, value, unserializableValue };
}

export function valuesOf(handles: inspector.Runtime.RemoteObject[]): unknown[] {
  post('Runtime.callFunctionOn', {
    objectId: transferListId,
    functionDeclaration: 'function () { for (let at = 0; at < arguments.length; at++) this[at] = arguments[at]; }',
    arguments: handles.map(argumentOf),
  });
  return transferList.splice(0);
}

/** For each function, where it was written and what it closes over. Undefined for native and bound ones. */
export function closuresOf(functions: unknown[]): (Closure | undefined)[] {
  if (functions.length > BATCH)
    return [...closuresOf(functions.slice(0, BATCH)), ...closuresOf(functions.slice(BATCH))];
  const found = handlesOf(functions).map(({ objectId }) => {
    const { internalProperties = [] } = objectId ? propertiesOf(objectId) : {};
    const internal = (wanted: string) => Array.from(internalProperties).find(({ name }) => name === wanted)?.value;
    return { scriptId: internal('[[FunctionLocation]]')?.value?.scriptId, list: internal('[[Scopes]]') };
  });
  const lists = valuesOf(found.flatMap(({ list }) => list ?? [])) as {
    description: string;
    object: Record<string, unknown>;
  }[][];
  post('Runtime.releaseObjectGroup', { objectGroup: GROUP });
  return found.map(({ scriptId, list }) => {
    if (!list) return undefined;
    const scopes = Array.from(lists.shift() ?? []).filter(({ description }) => !/^(Global|Script)/.test(description));
    return { scriptId, scopes: scopes.map(({ object }) => object) };
  });
}
