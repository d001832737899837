import path from 'node:path';
import { escapeRegex } from '../../text/regex.js';
import { type Environment, quote } from '../../text/shell.js';
import type { Script, ScriptCall, Scripts } from '../ecosystem.js';
import { readManifest } from './manifest.js';
import { PACKAGE_MANAGERS, setUp, typedLine } from './package-manager.js';
import { tasksOf } from './workspaces/index.js';

const TASK_RUNNERS = ['npm-run-all', 'npm-run-all2', 'run-s', 'run-p'];

/** The script that `npm test`, `pnpm run unit` or the like calls. */
function named([manager = '', ...words]: string[], root: string): Required<Script> | undefined {
  const isNode = manager === 'node' && words[0] === '--run';
  if (!isNode && !PACKAGE_MANAGERS.some((name) => name === path.basename(manager))) return undefined;
  const end = words.includes('--') ? words.indexOf('--') : 3;
  const quiet = words.filter((word, at) => !(at < end && ['--silent', '-s', '--if-present'].includes(word)));
  const runs = ['run', 'run-script', '--run'].includes(quiet[0] ?? '');
  const [called = '', ...args] = runs ? quiet.slice(1) : quiet;
  const name = called === 't' ? 'test' : called;
  const text = readManifest(root).scripts?.[name];
  // `bun test` is Bun's own runner, whatever the scripts say.
  if ((manager === 'bun' && !runs) || typeof text !== 'string') return undefined;
  // npm keeps for itself the flags before `--`, such as `--workspace`.
  if (manager === 'npm' && args[0]?.startsWith('-') && args[0] !== '--') return undefined;
  if (manager === 'pnpm' && !runs && args.some((word) => /^(-r|--recursive|-F|--filter)(=|$)/.test(word)))
    return undefined;
  return { name, text, args: args.filter((word) => word !== '--') };
}

function calledBy(argv: string[], root: string): ScriptCall | undefined {
  const script = named(argv, root);
  return script && { ...script, hasPreScript: readManifest(root).scripts?.[`pre${script.name}`] !== undefined };
}

const names = (root: string): string[] => Object.keys(readManifest(root).scripts ?? {});

function variables(root: string): Environment {
  const { name = '', version = '', config } = readManifest(root);
  const settings = Object.entries(config ?? {}).map(([key, value]) => [`npm_package_config_${key}`, String(value)]);
  const ofPackage = { npm_package_name: String(name), npm_package_version: version };
  // By its name, so that a printed command holds no path of this machine.
  return { ...ofPackage, npm_node_execpath: 'node', ...Object.fromEntries(settings) };
}

const lineFor = (name: string): string => `npm run ${quote(name, 'posix')}`;

/** In a task's pattern `*` stays within one part of a name, and `**` does not. */
function matching(task: string, root: string, anyPart = '[^:]*'): Script[] {
  const [pattern = '', ...args] = task.split(' ');
  const source = escapeRegex(pattern).replaceAll('\\*\\*', '.*').replaceAll('\\*', anyPart);
  const found = names(root).filter((name) => new RegExp(`^${source}$`).test(name));
  return found.map((name) => ({
    text: [lineFor(name), ...(args.length > 0 ? ['--'] : []), ...args].join(' '),
    args: [],
  }));
}

function runBy(argv: string[], root: string): Script[] | undefined {
  const [program = '', ...words] = argv;
  const tasks = words.filter((word) => !word.startsWith('-'));
  if (TASK_RUNNERS.includes(program)) return tasks.flatMap((task) => matching(task, root));
  const shorthand = /^(npm|pnpm|yarn|bun):/;
  if (program === 'concurrently' && tasks.some((task) => shorthand.test(task)))
    return tasks.flatMap((task) => (shorthand.test(task) ? matching(task.replace(shorthand, ''), root, '.*') : []));
  const script = named(argv, root);
  const beside = (name: string): Script[] => {
    const text = program === 'node' ? undefined : readManifest(root).scripts?.[name];
    return text ? [{ name, text, args: [] }] : [];
  };
  // What follows the tests is of no use to them.
  const after = script && !/test|spec/.test(script.name) ? beside(`post${script.name}`) : [];
  return script && [...beside(`pre${script.name}`), script, ...after];
}

export const packageScripts: Scripts = {
  testScript: (root) => readManifest(root).scripts?.test,
  variables,
  names,
  lineFor,
  runBy,
  calledBy,
  tasksOf,
  testsOfPackages: 'npm test --workspaces',
  typedLine,
  setUp,
  passOn: (argv) => (argv[0] === 'npm' && !argv.includes('--') ? ['--'] : []),
};
