import { unlessThrown } from '../attempt.cjs';
import { accessText } from '../graph/facet.cjs';
import type { TestRuntime } from '../test-runtime.cjs';
import { classOf, isObject } from '../values/members.cjs';
import { render } from '../values/render.cjs';
import { windowOf } from './dom.cjs';
import type { Kind, State } from './kind.cjs';

type Items = Record<string, unknown>;

/** Items are reached as properties, because tests spy on `getItem` and `setItem`. */
export function storage({ global }: TestRuntime): Kind {
  const statesOf = (name: string): State[] => {
    // A page without an origin has no storage, and throws.
    const area = unlessThrown(() => (windowOf(global) as Items | undefined)?.[name]);
    if (!isObject(area) || classOf(area) !== 'Storage') return [];
    return Object.entries(area).map(([item, value]) => ({
      label: name + accessText(item),
      text: render(value),
      restore: () => Reflect.set(area, item, value),
      remove: () => Reflect.deleteProperty(area, item),
    }));
  };
  return { name: 'storage', capture: () => ['localStorage', 'sessionStorage'].flatMap(statesOf) };
}
