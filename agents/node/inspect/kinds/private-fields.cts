import type { Engine } from '../engines/engine.cjs';
import { inheritedValue, isInspectable, sourceOf } from '../values/members.cjs';
import type { Facet } from './kind.cjs';

const DEPTH = 3;
const MOST_CLASSES = 5;

export function privateFields(engine: Engine): Facet {
  const declares = new WeakMap<object, boolean>();
  // Asking the engine is slow, so the source of the class is looked at first.
  const mayHaveSome = (value: object): boolean => {
    let type = typeof value === 'function' ? value : inheritedValue(value, 'constructor');
    for (let level = 0; level < MOST_CLASSES && isInspectable(type); level += 1, type = Object.getPrototypeOf(type)) {
      if (!declares.has(type)) declares.set(type, /^class\b[\s\S]*\.#\w/.test(sourceOf(type)));
      if (declares.get(type)) return true;
    }
    return false;
  };
  return {
    name: 'variable',
    capture: (value) =>
      mayHaveSome(value)
        ? [...engine.privateFields(value)].map(([key, slot]) => ({ key, label: `.${key}`, slot, depth: DEPTH }))
        : [],
    find: (value, key) => engine.privateFields(value).get(key),
  };
}
