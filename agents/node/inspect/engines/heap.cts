// V8 shows a module's variables only through its functions. Where the exports hold none, as when a module hands its
// handlers to a web framework, they are looked for in the heap.
import type { Runtime } from 'node:inspector';
import { sourceOf } from '../values/members.cjs';
import { closuresOf, post, TRANSFER } from './closures.cjs';
import type { Scripts } from './scripts.cjs';

/** A function is looked up by this many characters from its start. */
const PREFIX = 16;
const POSSIBLE_START = /[\w$]+|\(/g;
const MOST_CANDIDATES = 8;
const GROUP = 'mtbisect-heap';

/** Every function that is alive in a context. The list comes back through its global, as handles stay within one. */
function functionsAlive(contextId: number | undefined, global: Record<string, unknown>): unknown[] {
  const expression = 'Object.getPrototypeOf(function () {})';
  const { result } = post<Runtime.EvaluateReturnType>('Runtime.evaluate', {
    expression,
    contextId,
    objectGroup: GROUP,
  });
  try {
    const query = { prototypeObjectId: result.objectId, objectGroup: GROUP };
    const { objectId } = post<Runtime.QueryObjectsReturnType>('Runtime.queryObjects', query).objects;
    post('Runtime.callFunctionOn', { objectId, functionDeclaration: `function () { globalThis.${TRANSFER} = this; }` });
    return Array.from(global[TRANSFER] as unknown[]);
  } finally {
    delete global[TRANSFER];
    post('Runtime.releaseObjectGroup', { objectGroup: GROUP });
  }
}

/** For each of these files, the function of it that is nested least. */
export function functionsInHeap(
  files: string[],
  scripts: Scripts,
  global: Record<string, unknown>,
): Map<string, unknown> {
  const wanted = scripts.ids
    .filter((scriptId) => files.includes(scripts.fileOf(scriptId) ?? ''))
    .map((scriptId) => ({ scriptId, source: scripts.sourceOf(scriptId), candidates: [] as unknown[] }));
  const byPrefix = new Map<string, Set<(typeof wanted)[number]>>();
  for (const script of wanted) {
    for (const { index } of script.source.matchAll(POSSIBLE_START)) {
      const prefix = script.source.slice(index, index + PREFIX);
      byPrefix.set(prefix, (byPrefix.get(prefix) ?? new Set<typeof script>()).add(script));
    }
  }
  for (const code of wanted[0] ? functionsAlive(scripts.contextOf(wanted[0].scriptId), global) : []) {
    const text = sourceOf(code);
    for (const { source, candidates } of byPrefix.get(text.slice(0, PREFIX)) ?? []) {
      if (candidates.length < MOST_CANDIDATES && source.includes(text)) candidates.push(code);
    }
  }
  const found = new Map<string, unknown>();
  for (const { scriptId, candidates } of wanted) {
    const [outermost] = closuresOf(candidates)
      .flatMap((closure, at) => (closure?.scriptId === scriptId ? { at, depth: closure.scopes.length } : []))
      .filter(({ depth }) => depth > 0)
      .sort((left, right) => left.depth - right.depth);
    if (outermost) found.set(scripts.fileOf(scriptId) ?? '', candidates[outermost.at]);
  }
  return found;
}
