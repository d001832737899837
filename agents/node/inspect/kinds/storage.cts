import { unlessThrown } from '../attempt.cjs';
import type { TestRuntime } from '../test-runtime.cjs';
import { ABSENT, classOf, isObject } from '../values/members.cjs';
import { windowOf } from './dom.cjs';
import { accessText, type Kind, type Slot } from './kind.cjs';

type Items = Record<string, unknown>;

/** Items are reached as properties, because tests spy on `getItem` and `setItem`. */
export function storage({ global }: TestRuntime): Kind {
  const areaOf = (name: string): Items | undefined => {
    // A page without an origin has no storage, and throws.
    const area = unlessThrown(() => (windowOf(global) as Items | undefined)?.[name]);
    return isObject(area) && classOf(area) === 'Storage' ? (area as Items) : undefined;
  };
  const slotOf = (area: Items, item: string): Slot => ({
    read: () => area[item] ?? ABSENT,
    write: (value) => (value === ABSENT ? delete area[item] : Reflect.set(area, item, value)),
  });
  const find = (key: string): Slot | undefined => {
    const [name = '', ...item] = key.split(' ');
    const area = areaOf(name);
    return area && slotOf(area, item.join(' '));
  };
  const capture: Kind['capture'] = () =>
    ['localStorage', 'sessionStorage'].flatMap((name) => {
      const area = areaOf(name) ?? {};
      return Object.keys(area).map((item) => ({
        key: `${name} ${item}`,
        label: name + accessText(item),
        slot: slotOf(area, item),
      }));
    });
  return { name: 'storage', capture, find };
}
