// The modules that Node's or Bun's own loaders hold. Node has no public list of its ES modules, so its loader is
// reached through a closure of its own. Tested on Node 20 to 24.
import Module from 'node:module';
import process from 'node:process';
import { attempt } from './attempt.cjs';
import { pathOf } from './project.cjs';
import type { LoadedModule } from './realm.cjs';

interface EsmLoader {
  loadCache: Map<string, Record<string, { module?: { getStatus(): number; getNamespace(): object } } | undefined>>;
}

interface LoaderExports {
  esmLoader?: EsmLoader;
  getOrInitializeCascadedLoader?(): EsmLoader;
}

/** V8's status of a module whose code has run. */
const EVALUATED = 4;
const load = Module.createRequire(`${__dirname}/`);
const { cache } = load;
const { runMain } = Module;
let loader: EsmLoader | null | undefined;

function findLoader(): EsmLoader | undefined {
  const { closureOf } = require('./engines/closures.cjs') as typeof import('./engines/closures.cjs');
  const scope = closureOf(runMain)?.scopes.find((variables) => 'require' in variables);
  const internal = scope?.require as (name: string) => LoaderExports;
  return (
    internal('internal/modules/esm/loader').getOrInitializeCascadedLoader?.() ??
    internal('internal/process/esm_loader').esmLoader
  );
}

function esModules(): LoadedModule[] {
  if (loader === undefined)
    loader = (!process.versions.bun && attempt('finding the loader of ES modules', findLoader)) || null;
  const found: LoadedModule[] = [];
  for (const [url, jobs] of loader?.loadCache ?? []) {
    if (!url.startsWith('file:')) continue;
    const file = pathOf(url);
    const module = Object.values(jobs)[0]?.module;
    if (!cache[file] && module?.getStatus?.() === EVALUATED) found.push({ file, exports: module.getNamespace() });
  }
  return found;
}

export function nativeModules(): LoadedModule[] {
  const common = Object.keys(cache).flatMap((file): LoadedModule[] => {
    const module = attempt('reading the module cache', () => cache[file]);
    if (!module) return [];
    const imports = (): string[] => Array.from(module.children ?? [], ({ filename }) => filename);
    const keep = () => () => Reflect.set(cache, file, module);
    const loading = module.loaded === false && !process.versions.bun;
    return [{ file, exports: module.exports, loading, imports, keep, evict: () => delete cache[file] }];
  });
  return [...common, ...(attempt('listing the ES modules', esModules) ?? [])];
}
