// V8's inspector, connected in this very thread, where it answers at once.
import inspector from 'node:inspector';
import { types } from 'node:util';
import vm from 'node:vm';

export interface Closure {
  location: inspector.Debugger.Location;
  /** Copies of its scopes, innermost first, without the global one. */
  scopes: Record<string, unknown>[];
}

type Handle = inspector.Runtime.RemoteObject;
type Properties = inspector.Runtime.GetPropertiesReturnType & {
  privateProperties?: { name: string; value?: Handle }[];
};

const GROUP = 'mtbisect';
/** Handles are let go of in batches, each of which costs two calls. */
const USES_OF_A_GROUP = 200;
/** V8 lists the scripts of a warm process's earlier jobs, and may collect one at any time. It is then taken to be empty. */
const COLLECTED_SCRIPT = /Script not found|No script for id/;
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
  if (COLLECTED_SCRIPT.test(answer.error?.message ?? '')) return { locations: [], scriptSource: '' } as Result;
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

/** The inspector knows objects only by id. They pass to it and back through this list. */
const transferList: unknown[] = [];
let transfer = { id: '', uses: USES_OF_A_GROUP };

export function releaseHandles(): void {
  post('Runtime.releaseObjectGroup', { objectGroup: GROUP });
  transfer.uses = USES_OF_A_GROUP;
}

/** The inspector's handles of these values. Earlier handles may be void from now on. */
export function handlesOf(values: unknown[]): Handle[] {
  if (transfer.uses++ >= USES_OF_A_GROUP) {
    releaseHandles();
    transfer = { id: evaluate(transferList, TRANSFER, { objectGroup: GROUP }).objectId ?? '', uses: 0 };
  }
  transferList.push(...values);
  try {
    const { result } = post<Properties>('Runtime.getProperties', { objectId: transfer.id, ownProperties: true });
    return values.map((_, at) => result[at]?.value ?? { type: 'undefined' });
  } finally {
    transferList.length = 0;
  }
}

export function argumentOf({ objectId, value, unserializableValue }: Handle): object {
  return { objectId, value, unserializableValue };
}

function valuesOf(handles: Handle[]): unknown[] {
  if (handles.length === 0) return [];
  post('Runtime.callFunctionOn', {
    objectId: transfer.id,
    functionDeclaration: 'function () { for (let at = 0; at < arguments.length; at++) this[at] = arguments[at]; }',
    arguments: handles.map(argumentOf),
  });
  return transferList.splice(0);
}

/** The handles of an object's `[[internal slots]]` and `#fields`. Private accessors have none, and are not called. */
export function hiddenMembersOf(owner: unknown): Map<string, Handle> {
  const objectId = handlesOf([owner])[0]?.objectId;
  const { internalProperties = [], privateProperties = [] } = post<Properties>('Runtime.getProperties', {
    objectId,
    ownProperties: true,
  });
  return new Map(
    [...internalProperties, ...privateProperties].flatMap(({ name, value }) => (value ? [[name, value]] : [])),
  );
}

/** The values of those whose names fit. */
export function hiddenValuesOf(owner: object, names: RegExp): Map<string, unknown> {
  const members = [...hiddenMembersOf(owner)].filter(([name]) => names.test(name));
  const values = valuesOf(members.map(([, handle]) => handle));
  return new Map(members.map(([name], at) => [name, values[at]]));
}

/** Where a function was written and what it closes over. Undefined for a native or bound one. */
export function closureOf(code: unknown): Closure | undefined {
  const members = typeof code === 'function' && !types.isProxy(code) ? hiddenMembersOf(code) : undefined;
  const [location, list] = [members?.get('[[FunctionLocation]]')?.value, members?.get('[[Scopes]]')];
  if (!location || !list) return undefined;
  const all = valuesOf([list])[0] as { description: string; object: Record<string, unknown> }[];
  const scopes = Array.from(all).filter(({ description }) => !/^(Global|Script)/.test(description));
  return { location, scopes: scopes.map(({ object }) => object) };
}
