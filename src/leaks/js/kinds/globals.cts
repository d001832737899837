import { isClockMember, RUNNER_GLOBAL } from '../ambient.cjs';
import { Accessor, keysOf, readMember } from '../values/members.cjs';
import type { World } from '../world.cjs';
import { membersAtFirst, settledSlot } from './builtins.cjs';
import { accessText, type Kind, type Slot } from './kind.cjs';

const DEPTH = 4;

export function globals(world: World): Kind {
  const { global } = world;
  const first = membersAtFirst(global);
  const isForwarded = (key: string): boolean => {
    const member = readMember(global, key);
    return member instanceof Accessor && Boolean(world.realm.forwards?.(member.source));
  };
  const find = (key: string): Slot => {
    const slot = settledSlot(global, key, first.get(key));
    if (!isForwarded(key)) return slot;
    return {
      ...slot,
      read: () => (isForwarded(key) ? global[key] : slot.read()),
      write: (value) => Reflect.set(global, key, value),
    };
  };
  // What a setup file has put there is the project's own data; the engine's and the runner's objects are not.
  const depthOf = (key: string): number => {
    const value = readMember(global, key);
    const given = isForwarded(key) || (value === first.get(key) && (typeof value === 'function' || !isData(key)));
    return given ? -1 : DEPTH;
  };
  const isData = (key: string): boolean =>
    Object.prototype.propertyIsEnumerable.call(global, key) && !/^(console|process|Bun|vi|vitest|jest|chai)$/.test(key);
  const capture: Kind['capture'] = () =>
    keysOf(global)
      .filter((key) => !RUNNER_GLOBAL.test(key))
      .filter((key) => !isClockMember(`globalThis.${key}`))
      .map((key) => ({ key, label: `globalThis${accessText(key)}`, slot: find(key), depth: depthOf(key) }));
  return { name: 'global', capture, find };
}
