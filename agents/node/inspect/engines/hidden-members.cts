// What only V8's inspector shows of an object: private fields, weak entries, and what proxies and the like stand for.
import { types } from 'node:util';
import { reportProblem } from '../attempt.cjs';
import { extended, type Facet, TURN } from '../graph/facet.cjs';
import { ABSENT, inheritedValue, isInspectable, isProxy, ownValue, sourceOf } from '../values/members.cjs';
import { renderShallow } from '../values/render.cjs';
import { evaluate, hiddenValuesOf, LateAnswer, TRANSFER } from './closures.cjs';

const declaresFields = new WeakMap<object, boolean>();

/** Asking the engine is slow, so the source of the class is looked at first. */
function mayHaveFields(type: unknown): boolean {
  if (typeof type !== 'function' || !isInspectable(type)) return false;
  let known = declaresFields.get(type);
  if (known === undefined) {
    known = /^class\b[\s\S]*\.#[\w$]/.test(sourceOf(type)) || mayHaveFields(Object.getPrototypeOf(type));
    declaresFields.set(type, known);
  }
  return known;
}

export const privateFields: Facet = {
  id: 'fields',
  keys: 'exact',
  read({ value }) {
    const type = typeof value === 'function' ? value : inheritedValue(Object.getPrototypeOf(value), 'constructor');
    return mayHaveFields(type) ? hiddenValuesOf(value, /^#/) : undefined;
  },
  name: (owner, { key }) => ({ ...extended(owner, `.${key}`), kind: 'variable', isPrivate: true }),
  /** Only an evaluation in REPL mode may name a private field outside its class. It acts at once, but answers late. */
  restore({ owner, key, before }) {
    try {
      evaluate([owner.value, before], `void (${TRANSFER}[0].${key} = ${TRANSFER}[1])`, { replMode: true });
    } catch (thrown) {
      if (!(thrown instanceof LateAnswer)) reportProblem('assigning a private field', thrown);
    }
  },
};

const isBound = (value: object): boolean =>
  typeof value === 'function' && /^bound /.test(String(ownValue(value, 'name')));

export const internalSlots: Facet = {
  id: 'internal',
  isFixed: true,
  keys: 'exact',
  turnOf: ({ value }) =>
    isProxy(value) ? TURN.own : isBound(value) || types.isPromise(value) ? TURN.packages : undefined,
  read: ({ value }) =>
    hiddenValuesOf(value, /^\[\[(Target|Handler|TargetFunction|BoundThis|BoundArgs|PromiseResult)\]\]$/),
  name(owner, { key }) {
    if (key === '[[PromiseResult]]') return { ...owner, text: `(await ${owner.text})` };
    return extended(owner, { '[[BoundThis]]': '.this', '[[Handler]]': '.[[Handler]]' }[String(key)] ?? '');
  },
};

const SHORT_PATH = /^[\w$]+(?:\.[\w$]+){0,2}$/;

/** An entry counts only if its key can be reached, as no test could ask for any other. */
export const weakEntries: Facet = {
  id: 'weak',
  keys: 'paths',
  turnOf: ({ value }) => (types.isWeakMap(value) || types.isWeakSet(value) ? TURN.weak : undefined),
  read({ value }) {
    const list = hiddenValuesOf(value, /^\[\[Entries\]\]$/).get('[[Entries]]') as { key?: object; value: unknown }[];
    return new Map(
      Array.from(list ?? [], (entry) => (types.isWeakMap(value) ? [entry.key, entry.value] : [entry.value, true])),
    );
  },
  name(owner, slot, _, ofKey) {
    const key = ofKey && SHORT_PATH.test(ofKey.text) ? ofKey.text : renderShallow(slot.key);
    return extended(owner, `.${types.isWeakMap(slot.owner.value) ? 'get' : 'has'}(${key})`);
  },
  restore({ owner: { value }, key, before }) {
    const { prototype } = types.isWeakMap(value) ? WeakMap : WeakSet;
    const put = 'set' in prototype ? prototype.set : prototype.add;
    Reflect.apply(before === ABSENT ? prototype.delete : put, value, [key, before]);
  },
};
