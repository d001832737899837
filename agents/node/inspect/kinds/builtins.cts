import { builtinOwners, isBookkeeping, isClockMember } from '../shared-objects.cjs';
import type { TestRuntime } from '../test-runtime.cjs';
import { Accessor, isMock, keysOf, ownValue, readMember } from '../values/members.cjs';
import { accessText, type Kind, propertySlot, type Slot, type State } from './kind.cjs';

/** Node defines many members by a getter that replaces itself on first use, which is no change. */
export function lazyMemberSlot(owner: object, key: string, first: unknown): Slot {
  const slot = propertySlot(owner, key);
  if (!(first instanceof Accessor)) return slot;
  const isLoadedLazily = (value: unknown): boolean =>
    typeof value === 'function' && ownValue(value, 'name') === key && !isMock(value);
  return { ...slot, read: () => (isLoadedLazily(slot.read()) ? first : slot.read()) };
}

export function initialMembers(owner: object): Map<string, unknown> {
  return new Map(keysOf(owner).map((key) => [key, readMember(owner, key)]));
}

export function builtins(runtime: TestRuntime): Kind {
  const owners = new Map(
    [...builtinOwners(runtime, true)].map(([label, owner]) => [label, { owner, first: initialMembers(owner) }]),
  );
  const find = (key: string): Slot | undefined => {
    const [label = '', ...rest] = key.split(' ');
    const name = rest.join(' ');
    const found = owners.get(label);
    return found && lazyMemberSlot(found.owner, name, found.first.get(name));
  };
  const capture = (): State[] =>
    [...owners].flatMap(([label, { owner, first }]) =>
      keysOf(owner).flatMap((name): State[] => {
        if (isBookkeeping(name, ownValue(owner, name)) || isClockMember(`${label}.${name}`)) return [];
        const slot = lazyMemberSlot(owner, name, first.get(name));
        const depth = label === 'process' && name === 'argv' ? 0 : -1;
        return [{ key: `${label} ${name}`, label: label + accessText(name), slot, depth }];
      }),
    );
  return { name: 'builtin', capture, find };
}
