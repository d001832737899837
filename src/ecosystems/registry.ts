import path from 'node:path';
import type { Environment } from '../text/shell.js';
import type { Ecosystem } from './ecosystem.js';
import { nodeEcosystem } from './node/index.js';
import { pythonEcosystem } from './python/index.js';
import { rubyEcosystem } from './ruby/index.js';

export const ecosystems: Ecosystem[] = [nodeEcosystem, rubyEcosystem, pythonEcosystem];

type PatternName =
  | 'testExtensions'
  | 'sources'
  | 'byproducts'
  | 'tempCaches'
  | 'stackLines'
  | 'packageStores'
  | 'pathHolders'
  | 'boundToPath';

/** Whether the text matches this pattern in any ecosystem. */
export function anyEcosystemHas(pattern: PatternName, text: string): boolean {
  return ecosystems.some((ecosystem) => ecosystem[pattern]?.test(text));
}

/** What each ecosystem adds, as one set of variables. */
export function variablesOf(pick: (ecosystem: Ecosystem) => Environment | undefined): Environment {
  return Object.assign({}, ...ecosystems.map(pick));
}

/** The variables with the PATH that a script of the project would have. */
export function withProjectExecutables(env: Environment, root: string): Environment {
  const folders = ecosystems.flatMap((ecosystem) => ecosystem.executableFolders?.(root) ?? []);
  // The PATH has no way to quote its delimiter. Commands start in `root`.
  const entries = folders.map((folder) => (folder.includes(path.delimiter) ? path.relative(root, folder) : folder));
  return { ...env, PATH: [...entries, env.PATH ?? process.env.PATH].join(path.delimiter) };
}

/** The variables with all that a package manager adds for a script. */
export function scriptEnvironment(env: Environment, root: string): Environment {
  const added = ecosystems.flatMap(({ scripts }) => Object.entries(scripts?.variables(root) ?? {}));
  return withProjectExecutables({ ...Object.fromEntries(added), ...env }, root);
}

/** What a search of the project's own files leaves out. */
export const DEPENDENCY_GLOBS = ecosystems.flatMap(({ dependencyFolders }) =>
  dependencyFolders.map((folder) => `**/${folder}/**`),
);
