// How a printed command starts mtbisect. Never through npx: on a checkout that lacks us it asks the registry for a
// package of our name, with `--no` too, and that package is not ours.

import path from 'node:path';
import { packageFile } from '../system/package-files.js';
import { findUp, relativePath } from '../system/paths.js';
import { commandLine } from '../text/shell.js';
import { readManifest } from './node/manifest.js';
import { plugNPlayHome } from './node/plug-n-play.js';

const NAME = 'mtbisect';
const BY_PATH = ['node', packageFile('bin/mtbisect.js')];

function dependsOnUs(folder: string): boolean {
  const { dependencies, devDependencies } = readManifest(folder);
  return NAME in { ...dependencies, ...devDependencies };
}

function throughYarn(cwd: string): string[] | undefined {
  const home = plugNPlayHome(cwd);
  if (!home) return undefined;
  const manifest = findUp(cwd, 'package.json');
  if (dependsOnUs(manifest ? path.dirname(manifest) : home)) return ['yarn', 'run', '--binaries-only', NAME];
  return dependsOnUs(home) ? ['yarn', 'run', '--top-level', '--binaries-only', NAME] : undefined;
}

function amongPrograms(cwd: string): string[] | undefined {
  const program = findUp(cwd, `node_modules/.bin/${NAME}`);
  return program === undefined ? undefined : [relativePath(cwd, program)];
}

/** The words that start mtbisect in this folder: the project's own, or else the one that is running. */
export function ownCommand(cwd: string): string[] {
  return throughYarn(cwd) ?? amongPrograms(cwd) ?? BY_PATH;
}

/** Whether a printed command works only on this machine. */
export function startsByPath(line = ''): boolean {
  return line.startsWith(`${commandLine({ argv: BY_PATH, env: {} })} `);
}
