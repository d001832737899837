import { parse } from 'shell-quote';
import { globSync } from 'tinyglobby';
import type { ScriptCall } from '../ecosystems/ecosystem.js';
import { ecosystems } from '../ecosystems/registry.js';
import type { TestCommand } from '../model/project.js';
import { UsageError } from '../model/usage-error.js';
import type { Command, Environment } from '../text/shell.js';

const ASSIGNMENT = /^([A-Za-z_]\w*)=(.*)$/s;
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
    const [first = '', second = '-'] = argv;
    const [, name, value = ''] = ASSIGNMENT.exec(first) ?? [];
    if (name) env[name] = value;
    const setsVariables = name || (first === 'env' && !second.startsWith('-'));
    const inner = setsVariables ? argv.slice(1) : ecosystems.map((each) => each.unwrap?.(argv)).find(Boolean);
    if (!inner) return { argv, env };
    argv = inner;
  }
}

function scriptCall(argv: string[], root: string): ScriptCall | undefined {
  return ecosystems.map(({ scripts }) => scripts?.calledBy(argv, root)).find(Boolean);
}

/** A script that sets the variable which loads our agent is never left to the package manager. */
export function shutsAgentOut({ env }: Command): boolean {
  return ecosystems.some(({ injectionVariable }) => injectionVariable !== undefined && injectionVariable in env);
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
  if (call) {
    const inner = parseTestCommand(call.text, context, depth + 1);
    const needsManager = inner.shell || (call.hasPreScript && !shutsAgentOut(inner));
    if (!needsManager) return { ...inner, text, argv: [...inner.argv, ...call.args], env: { ...env, ...inner.env } };
  }
  const passesOn = ecosystems.flatMap(({ scripts }) => scripts?.passOn(argv) ?? []);
  return { text, shell: false, argv: [...argv, ...passesOn], env };
}

/** The commands that this one ends up running, as far as the scripts show, to tell which runner it calls. */
export function commandsWithin({ argv, shell, text }: TestCommand, root: string, depth = 0): string[][] {
  const parts = shell ? text.split(/&&|\|\|?|;/).map((part) => unwrap(part.trim().split(/\s+/)).argv) : [argv];
  return parts.flatMap((words) => {
    const call = depth < DEEPEST_SCRIPT ? scriptCall(words, root) : undefined;
    const script = call?.text;
    return script ? commandsWithin({ argv: [], env: {}, shell: true, text: script }, root, depth + 1) : [words];
  });
}
