import type { NamedModule, TestRuntime } from '../test-runtime.cjs';
import { classOf, descriptorOf, isModuleNamespaceObject, isObject, keysOf, readMember } from '../values/members.cjs';
import { hasMembers } from '../values/render.cjs';
import { type Kind, propertySlot, type Slot, type State } from './kind.cjs';

const DEPTH = 5;
const PACKAGE_DEPTH = 2;
const MOST_EXPORTS = 500;

/** What a module that exports one thing is usually called where it is imported. */
function nameOf({ name, own }: NamedModule): string {
  const parts = name.replace(/(\/index)?\.\w+(\(mocked\))?$/, '').split('/');
  return (own ? parts.at(-1) : parts[name.startsWith('@') ? 1 : 0]) ?? name;
}

/** Whether each export is a state. Otherwise the module exports one thing: a function, a list or an instance. */
export function hasSeparateExports(exports: unknown): exports is object {
  if (typeof exports === 'function' || !hasMembers(exports)) return false;
  return ['', 'Module'].includes(classOf(exports)) && keysOf(exports).length <= MOST_EXPORTS;
}

function statesOf(module: NamedModule): State[] {
  const { name: file, exports, own } = module;
  const depth = own ? DEPTH : PACKAGE_DEPTH;
  if (!hasSeparateExports(exports)) {
    return [{ key: `${file}\n`, label: nameOf(module), file, depth: depth + 1, slot: { read: () => exports } }];
  }
  // A primitive behind a live binding is a variable of the module, and can only be restored as such.
  const isVariable = (name: string): boolean =>
    !isObject(readMember(exports, name)) &&
    (isModuleNamespaceObject(exports) || descriptorOf(exports, name)?.get !== undefined);
  return keysOf(exports)
    .filter((name) => name !== '__esModule' && !isVariable(name))
    .map((name) => {
      const label = name === 'default' ? nameOf(module) : name;
      return { key: `${file}\n${name}`, label, file, depth, slot: propertySlot(exports, name) };
    });
}

export function exported(runtime: TestRuntime): Kind {
  const find = (key: string): Slot | undefined => {
    const [file, name] = key.split('\n');
    const exports = runtime.modules().find((module) => module.name === file)?.exports;
    if (!isObject(exports)) return undefined;
    return name ? propertySlot(exports, name) : { read: () => exports };
  };
  return { name: 'export', capture: () => runtime.modules().flatMap(statesOf), find };
}
