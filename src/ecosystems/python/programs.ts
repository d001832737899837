// How a Python project starts its tools.
import { existsSync } from 'node:fs';
import path from 'node:path';
import { ancestors, relativePath } from '../../system/paths.js';

const ENVIRONMENT_FOLDERS = ['.venv', 'venv', 'env', '.env'];
const [SCRIPTS_FOLDER, EXTENSION] = process.platform === 'win32' ? ['Scripts', '.exe'] : ['bin', ''];
/** These keep a project's environment outside its folder, or make it on first use. */
const MANAGER_BY_LOCKFILE = { 'uv.lock': 'uv', 'poetry.lock': 'poetry', 'Pipfile.lock': 'pipenv' };
/** A word after one of these is a package or a group of packages. */
const NAMES_PACKAGE = /^(--(with|from|group|extra)|install|add)$/;

/** Where among the words one of these programs or modules is called, or -1. */
export function programIndex(argv: string[], names: RegExp): number {
  const nameOf = (word: string): string => path.win32.basename(word).replace(/\.exe$/i, '');
  return argv.findIndex((word, at) => names.test(nameOf(word)) && !NAMES_PACKAGE.test(argv[at - 1] ?? ''));
}

/** `coverage run --branch -m pytest` is `python -m pytest`. */
export function withoutCoverage(argv: string[]): string[] | undefined {
  const at = programIndex(argv, /^coverage3?$/);
  const module = argv.indexOf('-m', at);
  if (at < 0 || argv[at + 1] !== 'run' || module < 0) return undefined;
  if (argv[at - 1] === '-m') return [...argv.slice(0, at - 1), ...argv.slice(module)];
  const python = (argv[at] ?? '').replace(/coverage3?(?=(\.exe)?$)/i, 'python');
  return [...argv.slice(0, at), python, ...argv.slice(module)];
}

function onPath(name: string): string | undefined {
  const folders = (process.env.PATH ?? '').split(path.delimiter);
  return folders.map((folder) => path.join(folder, name + EXTENSION)).find((file) => existsSync(file));
}

/** The folders from the root up to the top of its repository. A workspace keeps one environment there for all. */
function projectFolders(root: string): string[] {
  const folders = ancestors(root);
  const top = folders.findIndex((folder) => existsSync(path.join(folder, '.git')));
  return top < 0 ? [root] : folders.slice(0, top + 1);
}

/** The words that start a tool: from the active environment, the project's own, its manager's, or the PATH. */
export function toolCommand(root: string, name: string): string[] {
  const folders = projectFolders(root);
  const own = folders.flatMap((folder) => ENVIRONMENT_FOLDERS.map((each) => path.join(folder, each)));
  const installed = [process.env.VIRTUAL_ENV ?? [], own]
    .flat()
    .map((environment) => path.resolve(environment, SCRIPTS_FOLDER, name + EXTENSION))
    .find((file) => existsSync(file));
  if (installed) return [installed === onPath(name) ? name : relativePath(root, installed)];
  for (const [lockfile, manager] of Object.entries(MANAGER_BY_LOCKFILE)) {
    const isManaged = folders.some((folder) => existsSync(path.join(folder, lockfile)));
    if (isManaged && onPath(manager)) return [manager, 'run', name];
  }
  return onPath(name) ? [name] : [onPath('python3') ? 'python3' : 'python', '-m', name];
}
