// Which package manager a project uses, and how a person starts the project's programs with it.
import { existsSync } from 'node:fs';
import path from 'node:path';
import { ancestors, findUp, relativePath } from '../../system/paths.js';
import { readSettingsIfSound } from '../../system/settings-file.js';
import { quote } from '../../text/shell.js';
import { readManifest } from './manifest.js';
import { plugNPlayHome } from './plug-n-play.js';

const MARKS = {
  pnpm: ['pnpm-lock.yaml', 'pnpm-workspace.yaml'],
  bun: ['bun.lock', 'bun.lockb'],
  yarn: ['yarn.lock'],
  npm: ['package-lock.json', 'npm-shrinkwrap.json'],
};

type Name = keyof typeof MARKS;

export const PACKAGE_MANAGERS = Object.keys(MARKS) as Name[];

interface Manager {
  name: Name;
  /** The folder that says so. */
  home: string;
  /** `devEngines` names it, so npm and npx refuse to run. */
  isEnforced: boolean;
}

interface Declarations {
  packageManager: string;
  devEngines: { packageManager?: { name?: string } | { name?: string }[] };
}

function managerIn(home: string): Manager | undefined {
  const { packageManager, devEngines } = readSettingsIfSound<Declarations>(path.join(home, 'package.json'));
  const [enforced] = [devEngines?.packageManager].flat();
  const declared = enforced?.name ?? String(packageManager).split('@')[0];
  const name =
    PACKAGE_MANAGERS.find((each) => each === declared) ??
    PACKAGE_MANAGERS.find((each) => MARKS[each].some((mark) => existsSync(path.join(home, mark))));
  return name && { name, home, isEnforced: enforced !== undefined };
}

function managerOf(root: string): Manager {
  for (const folder of ancestors(root)) {
    const manager = managerIn(folder);
    if (manager) return manager;
    if (existsSync(path.join(folder, '.git'))) break;
  }
  return { name: 'npm', home: root, isEnforced: false };
}

function isOnPath(program: string): boolean {
  const folders = (process.env.PATH ?? '').split(path.delimiter);
  return folders.some((folder) => ['', '.cmd', '.exe'].some((end) => existsSync(path.join(folder, program + end))));
}

/** The words that run a script of the project. */
export function scriptCall(root: string, script: string, args: string[] = []): string {
  const { name } = managerOf(root);
  const words = [isOnPath(name) ? name : 'npm', 'run', script, ...(args.length > 0 ? ['--', ...args] : [])];
  return words.map((word) => quote(word, 'posix')).join(' ');
}

const installedProgram = (program: string, root: string): string | undefined =>
  /^[\w@.-]+$/.test(program) ? findUp(root, `node_modules/.bin/${program}`) : undefined;

/** An installed program, such as dotenv or react-scripts, is on the PATH of a package script but not of the user's shell. */
const needsFinding = (program: string, root: string): boolean =>
  !/^(node|npx|npm|pnpm|yarn|bunx?)$/.test(program) && installedProgram(program, root) !== undefined;

/** From version 2 on, Yarn shows a package only the programs that it depends on itself. */
function throughNewYarn(argv: string[], root: string, home: string, isInstalled: boolean): string[] {
  const { dependencies, devDependencies } = readManifest(root);
  const isOwn = Object.keys({ ...dependencies, ...devDependencies }).includes(argv[0] ?? '');
  const finder = isInstalled && home !== root && !isOwn ? ['run', '--top-level', '--binaries-only'] : ['exec'];
  return ['yarn', ...finder, ...argv];
}

/** What a person types for these words. `isInstalled`: the first is known to be a program of one of the project's packages. */
export function withFinder(argv: string[], root: string, isInstalled = false): string[] {
  const [program = '', ...args] = argv;
  const plugged = plugNPlayHome(root);
  if (plugged) return program === 'yarn' ? argv : throughNewYarn(argv, root, plugged, isInstalled);
  if (!isInstalled && !needsFinding(program, root)) return argv;
  const { name, home, isEnforced } = managerOf(root);
  const file = installedProgram(program, root);
  const byPath = [file ? relativePath(root, file) : program, ...args];
  if (name === 'npm' || !isOnPath(name)) return isEnforced && name !== 'npm' ? byPath : ['npx', ...argv];
  if (name === program) return argv;
  if (name === 'pnpm') return ['pnpm', 'exec', ...argv];
  if (name === 'bun') return ['bunx', ...argv];
  const isNewYarn = existsSync(path.join(home, '.yarnrc.yml'));
  if (isNewYarn) return throughNewYarn(argv, root, home, isInstalled);
  // Yarn 1 would take a script of that name instead.
  return readManifest(root).scripts?.[program] === undefined ? ['yarn', ...argv] : byPath;
}

export function typedLine(line: string, root: string): string {
  const words = line.split(/[\s;|&()]+/);
  const [first = ''] = words;
  const programs = words.flatMap((word) => (needsFinding(word, root) && installedProgram(word, root)) || []);
  const isSimple = !/[;|&]/.test(line) && !first.includes('=');
  if (isSimple && (programs.length === 0 || needsFinding(first, root))) {
    const typed = withFinder([first], root, needsFinding(first, root) && !plugNPlayHome(root));
    return typed.join(' ') + line.slice(first.length);
  }
  const folders = new Set(programs.map((file) => `$PWD/${relativePath(root, path.dirname(file))}`));
  return folders.size > 0 ? `PATH="${[...folders, '$PATH'].join(':')}" sh -c ${quote(line, 'posix')}` : line;
}

export function setUp(root: string): { install?: string; build?: string } {
  const { name, home } = managerOf(root);
  if (!existsSync(path.join(home, 'package.json'))) return {};
  const isLocked = name === 'npm' && MARKS.npm.some((mark) => existsSync(path.join(home, mark)));
  const build = ['build', 'compile'].find((script) => readManifest(root).scripts?.[script]);
  return { install: `${name} ${isLocked ? 'ci' : 'install'}`, build: build && scriptCall(root, build) };
}
