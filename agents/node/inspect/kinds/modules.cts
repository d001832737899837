import type { NamedModule, TestRuntime } from '../test-runtime.cjs';
import { ABSENT, isInspectable, keysOf, readMember } from '../values/members.cjs';
import { Described } from '../values/render.cjs';
import type { Kind, Slot } from './kind.cjs';

const LOADED = new Described('loaded');
const REPLACED = new Described('replaced');

function membersOf(exports: unknown): unknown[] {
  if (typeof exports === 'function') return [exports];
  return isInspectable(exports) ? keysOf(exports).map((key) => readMember(exports, key)) : [];
}

/** Which modules are in the cache. One that only the culprit loads stands for all the state inside it. */
export function moduleCache(runtime: TestRuntime): Kind {
  const named = (file: string): NamedModule | undefined => runtime.modules().find(({ name }) => name === file);
  const firsts = new Map<string, { exports: unknown; members: unknown[] }>();
  const read = (module: NamedModule | undefined): unknown => {
    if (!module) return ABSENT;
    const { name, exports } = module;
    const first = firsts.get(name) ?? { exports, members: membersOf(exports) };
    // A module that is still loading has yet to set its exports.
    if (first.members.length > 0) firsts.set(name, first);
    if (Object.is(first.exports, exports)) return LOADED;
    const members = membersOf(exports);
    const alike =
      members.length === first.members.length && members.every((one, at) => Object.is(one, first.members[at]));
    return alike ? LOADED : REPLACED;
  };
  const find = (file: string): Slot => ({
    read: () => read(named(file)),
    keep() {
      const module = named(file);
      return module ? (module.keep?.() ?? (() => {})) : () => named(file)?.evict?.();
    },
  });
  const capture: Kind['capture'] = () =>
    runtime
      .modules()
      .filter(({ name }) => !runtime.project.isTestFile(name))
      .map((module) => ({
        key: module.name,
        label: `module cache entry of ${module.name}`,
        slot: { read: () => read(module) },
      }));
  return { name: 'module', capture, find };
}
