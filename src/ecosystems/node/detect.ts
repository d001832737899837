import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import type { Project } from '../../model/project.js';
import { packageFolder } from './installed.js';
import { readManifest } from './manifest.js';

export const SCRIPT_EXTENSIONS = /\.([cm]?[jt]sx?|coffee)$/;
const FILES_SAMPLED = 3;

export interface Signs {
  /** The package, which is also the key of its settings in package.json. */
  name: string;
  /** Matches the name of a config file in the root. */
  config?: RegExp;
  /** Matches the text of a test file that can only be this runner's. */
  source?: RegExp;
}

/** The score for `Runner.detect`. Being a dependency counts for more than merely lying in node_modules. */
export function detectPackage({ root, files }: Project, { name, config, source }: Signs): number {
  const sample = files.slice(0, FILES_SAMPLED);
  if (source && sample.some((file) => source.test(readFileSync(path.resolve(root, file), 'utf8')))) return 3;
  const manifest = readManifest(root);
  if (manifest[name] || (config && readdirSync(root).some((entry) => config.test(entry)))) return 2;
  if (manifest.devDependencies?.[name] ?? manifest.dependencies?.[name]) return 1.5;
  return packageFolder(root, name) ? 1 : 0;
}
