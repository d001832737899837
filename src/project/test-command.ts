import type { ScriptCall } from '../ecosystems/ecosystem.js';
import { ecosystems } from '../ecosystems/registry.js';
import type { TestCommand } from '../model/project.js';
import { UsageError } from '../model/usage-error.js';
import type { Command, Environment } from '../text/shell.js';
import { type CommandContext, scriptShell, wordsOf } from './shell-syntax.js';

const ASSIGNMENT = /^([A-Za-z_]\w*)=(.*)$/s;
const DEEPEST_SCRIPT = 5;

/** Takes leading assignments, and the wrappers that only make assignments or find an executable. */
export function unwrap(words: string[]): { argv: string[]; env: Environment } {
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
function shutsAgentOut({ env }: Command): boolean {
  return ecosystems.some(({ injectionVariable }) => injectionVariable !== undefined && injectionVariable in env);
}

export function parseTestCommand(text: string, context: CommandContext, depth = 0): TestCommand {
  const words = wordsOf(text, context);
  if (!words) return { text, shell: true, argv: scriptShell(text, context.platform), env: {} };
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
