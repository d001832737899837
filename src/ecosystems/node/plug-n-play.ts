// Yarn's Plug'n'Play: there is no node_modules, and packages lie in archives that only Yarn's hooks can read.
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { findUp, isWithin, relativePath } from '../../system/paths.js';
import type { Environment } from '../../text/shell.js';

interface Api {
  resolveToUnqualified(name: string, issuer: string): string | null;
}

const HOOK =
  /(?:--require|--experimental-loader)[ =](?:"[^"]*\.pnp\.(?:cjs|loader\.mjs)"|\S*\.pnp\.(?:cjs|loader\.mjs))/g;

const LOCATION = /(?<="packageLocation": ")[^"]+/g;
/** The number says how many folders to go up from the one that holds `__virtual__`. */
const VIRTUAL = /^(.*\/)(__virtual__\/[^/]+\/)(\d+)\/(.*)$/;

/** The top of the project that is installed in this way, if the folder belongs to one. */
export function plugNPlayHome(root: string): string | undefined {
  const install = findUp(root, '.pnp.cjs', 'yarn.lock', 'package-lock.json', 'pnpm-lock.yaml');
  return install?.endsWith('.pnp.cjs') ? path.dirname(install) : undefined;
}

/** The folder of a dependency of the workspace, or else of the top one. It may lie inside an archive. */
export function resolvePlugged(root: string, name: string): string | undefined {
  const home = plugNPlayHome(root);
  if (!home) return undefined;
  const api = createRequire(import.meta.url)(path.join(home, '.pnp.cjs')) as Api;
  for (const folder of [root, home]) {
    try {
      return path.resolve(api.resolveToUnqualified(name, folder + path.sep) ?? '');
    } catch {
      // It is no dependency there.
    }
  }
  return undefined;
}

/** NODE_OPTIONS, divided into Yarn's hooks and the rest. */
export function splitHooks(own: Environment): { hooks: string[]; rest: string } {
  const options = own.NODE_OPTIONS ?? process.env.NODE_OPTIONS ?? '';
  return { hooks: options.match(HOOK) ?? [], rest: options.replace(HOOK, '').trim() };
}

/** The variables with the project's hooks, as Yarn sets them. Those of another project, as under `yarn dlx`, give way. */
export function withHooks(own: Environment, root: string): Environment {
  const home = plugNPlayHome(root);
  if (!home) return own;
  const loader = path.join(home, '.pnp.loader.mjs');
  const options = [
    `--require ${JSON.stringify(path.join(home, '.pnp.cjs'))}`,
    ...(existsSync(loader) ? [`--experimental-loader ${pathToFileURL(loader).href}`] : []),
    splitHooks(own).rest,
  ];
  return { ...own, NODE_OPTIONS: options.join(' ').trim() };
}

/** Yarn's table for a copy of it. It names the cache by a relative path, and looks packages up by their real one. */
export function movePackageLocations(table: string, file: string, copy: string, top: string): string {
  return table.replace(LOCATION, (location) => {
    const [isVirtual, base = '', virtual = '', depth = '0', rest = location] = VIRTUAL.exec(location) ?? [];
    const real = path.resolve(path.dirname(file), base, '../'.repeat(Number(depth)), rest);
    if (isWithin(real, top)) return location;
    const moved = `${relativePath(path.resolve(path.dirname(copy), base), real)}/`;
    const [up = ''] = /^(\.\.\/)*/.exec(moved) ?? [];
    return isVirtual ? `${base}${virtual}${up.length / '../'.length}/${moved.slice(up.length)}` : moved;
  });
}
