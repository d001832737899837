import path from 'node:path';
import type { ScriptCall, Scripts } from '../ecosystem.js';
import { readManifest } from './manifest.js';

const PACKAGE_MANAGERS = ['npm', 'pnpm', 'yarn', 'bun'];

/** The script that `npm test`, `pnpm run unit` or the like calls. */
function calledBy([manager = '', ...words]: string[], root: string): ScriptCall | undefined {
  if (!PACKAGE_MANAGERS.includes(path.basename(manager))) return undefined;
  const withoutSilent = words.filter((word, at) => !(at < 3 && ['--silent', '-s'].includes(word)));
  const runs = ['run', 'run-script'].includes(withoutSilent[0] ?? '');
  const [called = '', ...args] = runs ? withoutSilent.slice(1) : withoutSilent;
  const name = called === 't' ? 'test' : called;
  const scripts = readManifest(root).scripts ?? {};
  const text = scripts[name];
  // `bun test` is Bun's own runner, whatever the scripts say.
  if ((manager === 'bun' && !runs) || text === undefined) return undefined;
  // npm keeps for itself the flags before `--`, such as `--workspace`.
  if (manager === 'npm' && args[0]?.startsWith('-') && args[0] !== '--') return undefined;
  return { text, args: args.filter((word) => word !== '--'), hasPreScript: scripts[`pre${name}`] !== undefined };
}

export const packageScripts: Scripts = {
  testScript: (root) => readManifest(root).scripts?.test,
  calledBy,
  passOn: (argv) => (argv[0] === 'npm' && !argv.includes('--') ? ['--'] : []),
};
