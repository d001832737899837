// From what a log says of a package to a folder of this checkout.
import { existsSync } from 'node:fs';
import path from 'node:path';
import { globSync } from 'tinyglobby';
import { ecosystems } from '../../ecosystems/registry.js';
import { ancestors, relativePath } from '../../system/paths.js';
import { readSettingsIfSound } from '../../system/settings-file.js';

/** nx names a project in project.json, and needs no other manifest. */
const MANIFESTS = [...ecosystems.flatMap(({ manifests }) => manifests), 'project.json'];
const TOP_MARKS = ['.git', 'pnpm-workspace.yaml', 'lerna.json', 'nx.json'];
const DEEPEST_PACKAGE = 5;

export interface Package {
  folder: string;
  /** From the top of the checkout, with `/`. */
  path: string;
  name?: string;
}

const manifestAt = readSettingsIfSound<{ name: unknown; workspaces: unknown }>;

function isTop(folder: string): boolean {
  const marked = TOP_MARKS.some((mark) => existsSync(path.join(folder, mark)));
  return marked || manifestAt(path.join(folder, 'package.json')).workspaces !== undefined;
}

/** The packages of the checkout that this folder is in, once for each manifest. */
export function packagesAround(cwd: string): Package[] {
  const top = ancestors(cwd).find(isTop) ?? cwd;
  const ignore = ['**/{node_modules,vendor,dist,fixtures}/**'];
  const patterns = MANIFESTS.map((name) => `**/${name}`);
  return globSync(patterns, { cwd: top, ignore, deep: DEEPEST_PACKAGE, followSymbolicLinks: false })
    .sort()
    .map((manifest) => {
      const file = path.join(top, manifest);
      const { name } = manifestAt(file);
      const folder = path.dirname(file);
      return { folder, path: relativePath(top, folder), name: typeof name === 'string' ? name : undefined };
    });
}

function meantBy(place: string, packages: Package[]): Package[] {
  const slashed = place.replaceAll('\\', '/').replace(/\/$/, '');
  const tests: ((each: Package) => boolean)[] = [
    ({ name }) => name === place,
    (each) => each.path !== '' && `/${slashed}`.endsWith(`/${each.path}`),
    // pnpm cuts a long path short, and nx and docker compose go by the last part.
    (each) => (slashed.startsWith('...') ? each.path.endsWith(slashed.slice(3)) : each.path.endsWith(`/${slashed}`)),
  ];
  return tests.map((test) => packages.filter(test)).find((found) => found.length > 0) ?? [];
}

/** The folder that the first of the places stands for which stands for one. */
export function folderOf(places: string[], packages: Package[]): string | undefined {
  for (const place of places) {
    const found = meantBy(place, packages).sort((left, right) => right.path.length - left.path.length);
    const [longest] = found;
    if (longest && found.every((each) => longest.path.endsWith(each.path))) return longest.folder;
  }
  return undefined;
}
