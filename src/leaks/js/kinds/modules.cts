import { ABSENT } from '../values/members.cjs';
import { Described } from '../values/render.cjs';
import type { NamedModule, World } from '../world.cjs';
import type { Kind, Slot } from './kind.cjs';

const LOADED = new Described('loaded');

/** Which modules are in the cache. One that only the culprit loads stands for all the state inside it. */
export function moduleCache(world: World): Kind {
  const named = (file: string): NamedModule | undefined => world.modules().find(({ name }) => name === file);
  const find = (file: string): Slot => ({
    read: () => (named(file) ? LOADED : ABSENT),
    keep() {
      const module = named(file);
      return module ? (module.keep?.() ?? (() => {})) : () => named(file)?.evict?.();
    },
  });
  const capture: Kind['capture'] = () =>
    world
      .modules()
      .filter(({ name }) => !world.project.isTestFile(name))
      .map(({ name }) => ({ key: name, label: `module cache entry of ${name}`, slot: { read: () => LOADED } }));
  return { name: 'module', capture, find };
}
