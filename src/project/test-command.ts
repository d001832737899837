import path from 'node:path';
import { parse } from 'shell-quote';
import { globSync } from 'tinyglobby';
import { readManifest } from '../ecosystems/node/manifest.js';
import { UsageError } from '../model/usage-error.js';
import type { Environment, TestCommand } from '../runners/runner.js';

const ASSIGNMENT = /^([A-Za-z_]\w*)=(.*)$/s;
const PACKAGE_MANAGERS = ['npm', 'pnpm', 'yarn', 'bun'];
const DEEPEST_SCRIPT = 5;

export interface CommandContext {
  root: string;
  /** The user has named the test files, so the command's own patterns give way. */
  hasFiles: boolean;
}

/** The words of a plain command as a shell would pass them; undefined when it takes a shell to tell. */
function wordsOf(text: string, { root, hasFiles }: CommandContext): string[] | undefined {
  if (/[`$\n]/.test(text.replace(/"(?:[^"\\]|\\.)*"|'[^']*'/g, (quoted) => (quoted[0] === "'" ? '' : quoted))))
    return undefined;
  const words: string[] = [];
  for (const token of parse(text)) {
    if (typeof token === 'string') words.push(token);
    else if ('pattern' in token) {
      // A pattern after a flag is that flag's value, as far as can be told. To sh, `**` is just `*`.
      const isValue =
        token.pattern.startsWith('-') || /^--?(ignore|exclude|grep|g|t|r|require|file)$/.test(words.at(-1) ?? '');
      const matches = globSync(token.pattern.replace(/\*+/g, '*'), {
        cwd: root,
        onlyFiles: false,
        expandDirectories: false,
      });
      if (isValue || !hasFiles) words.push(...(matches.length > 0 ? matches.sort() : [token.pattern]));
    } else if ('op' in token) return undefined;
  }
  return words;
}

/** Takes leading assignments, and the wrappers that only make assignments or find an executable. */
function unwrap(words: string[]): { argv: string[]; env: Environment } {
  const env: Environment = {};
  let argv = words;
  for (;;) {
    const [first = '', second = '-', ...rest] = argv;
    const [, name, value = ''] = ASSIGNMENT.exec(first) ?? [];
    if (name) env[name] = value;
    if (name || (['cross-env', 'env', 'npx'].includes(first) && !second.startsWith('-'))) argv = argv.slice(1);
    else if (['pnpm', 'yarn'].includes(first) && second === 'exec') argv = rest;
    else return { argv, env };
  }
}

/** The script that `npm test`, `pnpm run unit` or the like calls, and the arguments that it passes on. */
function scriptCall([manager = '', ...words]: string[], root: string): { name: string; args: string[] } | undefined {
  if (!PACKAGE_MANAGERS.includes(path.basename(manager))) return undefined;
  const loud = words.filter((word, at) => !(at < 3 && ['--silent', '-s'].includes(word)));
  const runs = ['run', 'run-script'].includes(loud[0] ?? '');
  const [called = '', ...args] = runs ? loud.slice(1) : loud;
  const name = called === 't' ? 'test' : called;
  // `bun test` is Bun's own runner, whatever the scripts say.
  if ((manager === 'bun' && !runs) || readManifest(root).scripts?.[name] === undefined) return undefined;
  // npm keeps for itself the flags before `--`, such as `--workspace`.
  if (manager === 'npm' && args[0]?.startsWith('-') && args[0] !== '--') return undefined;
  return { name, args: args.filter((word) => word !== '--') };
}

export function parseTestCommand(text: string, context: CommandContext, depth = 0): TestCommand {
  const words = wordsOf(text, context);
  if (!words) return { text, shell: true, argv: ['sh', '-c', `${text} "$@"`, 'sh'], env: {} };
  const { argv, env } = unwrap(words);
  if (argv.length === 0)
    throw new UsageError(
      `"${text}" names no program.`,
      "Give --cmd the command that runs your tests, such as 'npm test --'.",
    );
  const call = depth < DEEPEST_SCRIPT ? scriptCall(argv, context.root) : undefined;
  const scripts = readManifest(context.root).scripts ?? {};
  if (call) {
    const inner = parseTestCommand(scripts[call.name] ?? '', context, depth + 1);
    // A script that sets NODE_OPTIONS would shut our agent out, so it is never left to the package manager.
    const needsManager = inner.shell || (scripts[`pre${call.name}`] !== undefined && !inner.env.NODE_OPTIONS);
    if (!needsManager) return { ...inner, text, argv: [...inner.argv, ...call.args], env: { ...env, ...inner.env } };
  }
  const passesOn = argv[0] === 'npm' && !argv.includes('--') ? ['--'] : [];
  return { text, shell: false, argv: [...argv, ...passesOn], env };
}

/** The commands that this one ends up running, as far as the scripts show, to tell which runner it calls. */
export function commandsWithin({ argv, shell, text }: TestCommand, root: string, depth = 0): string[][] {
  const parts = shell ? text.split(/&&|\|\|?|;/).map((part) => unwrap(part.trim().split(/\s+/)).argv) : [argv];
  return parts.flatMap((words) => {
    const call = depth < DEEPEST_SCRIPT ? scriptCall(words, root) : undefined;
    const script = call && readManifest(root).scripts?.[call.name];
    return script ? commandsWithin({ argv: [], env: {}, shell: true, text: script }, root, depth + 1) : [words];
  });
}
