import { isClockMember, RUNNER_GLOBAL } from '../shared-objects.cjs';
import type { TestRuntime } from '../test-runtime.cjs';
import { Accessor, keysOf, readMember } from '../values/members.cjs';
import { initialMembers, lazyMemberSlot } from './builtins.cjs';
import { accessText, type Kind, propertySlot, type Slot, type State } from './kind.cjs';

const DEPTH = 4;
/**
 * Libraries keep their singletons under `Symbol.for`. So do runners, whose data changes with every test and is ignored.
 */
const RUNNER_SYMBOL = /jest|vitest|matchers|expect|chai|^nodejs\./i;
const REGISTERED = /^Symbol\.for\('(.*)'\)$/s;

function registeredOn(global: object): string[] {
  const names = Object.getOwnPropertySymbols(global).flatMap((symbol) => Symbol.keyFor(symbol) ?? []);
  return names.filter((name) => !RUNNER_SYMBOL.test(name));
}

export function globals(runtime: TestRuntime): Kind {
  const { global } = runtime;
  const first = initialMembers(global);
  const isForwarded = (key: string): boolean => {
    const member = readMember(global, key);
    return member instanceof Accessor && Boolean(runtime.realm.forwards?.(member.source));
  };
  const givenSymbols = new Map(registeredOn(global).map((name) => [name, readMember(global, Symbol.for(name))]));
  const find = (key: string): Slot => {
    const [, registered] = REGISTERED.exec(key) ?? [];
    if (registered !== undefined) return propertySlot(global, Symbol.for(registered));
    const slot = lazyMemberSlot(global, key, first.get(key));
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
  const symbolState = (name: string): State => {
    const key = `Symbol.for('${name}')`;
    const slot = find(key);
    return { key, label: `globalThis[${key}]`, slot, depth: slot.read() === givenSymbols.get(name) ? -1 : DEPTH };
  };
  const named = (): State[] =>
    keysOf(global)
      .filter((key) => !RUNNER_GLOBAL.test(key))
      .filter((key) => !isClockMember(`globalThis.${key}`))
      .map((key) => ({ key, label: `globalThis${accessText(key)}`, slot: find(key), depth: depthOf(key) }));
  return { name: 'global', capture: () => [...named(), ...registeredOn(global).map(symbolState)], find };
}
