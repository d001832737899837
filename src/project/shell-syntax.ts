// Reads as much of a shell line as it takes to find a runner's call in it.

import { spawnSync } from 'node:child_process';
import { parse } from 'shell-quote';
import { globSync } from 'tinyglobby';
import { forEachChild, parse as parseScript, type SyntaxNode } from 'unbash';
import { scriptEnvironment } from '../ecosystems/registry.js';
import type { Environment } from '../text/shell.js';

/** Commands that are joined by `|`, or just one. */
export interface Pipeline {
  line: string;
  /** Its first command, without the redirections of its output. */
  first: string;
}

export interface CommandContext {
  root: string;
  /** The user has named the test files, so the command's own patterns give way. */
  hasFiles: boolean;
  /** Package managers run scripts with cmd.exe on Windows, where a backslash separates folders. */
  platform?: NodeJS.Platform;
}

/** These change the shell for what follows, so the script cannot be taken apart. */
const SHELL_WORD = /^(source|eval|trap|ulimit|umask|unset|pushd|\.)$/;
/** `|| exit 1` and its like add nothing to a chain. */
const IDLE_ALTERNATIVE = /^(exit( \S+)?|true|:)$/;
const VALUE_IS_PATTERN = /^--?(ignore|exclude|grep|g|t|r|require|file)$/;

function isPlain(node: SyntaxNode): boolean {
  if (node.type !== 'Pipeline') return node.type === 'Command' && !SHELL_WORD.test(node.name?.text ?? '');
  return node.prefixes.every(({ type }) => type === 'Time') && node.commands.every(isPlain);
}

/** Where a command ends, but for the redirections of its output that follow it. */
function endOfInput(node?: SyntaxNode): number | undefined {
  if (node?.type !== 'Command') return undefined;
  return (node.suffix.findLast((part) => part.type !== 'Redirect' || part.operator[0] === '<') ?? node.name)?.end;
}

/** The pipelines that a line runs one after another. Undefined if it takes a shell to follow it. */
export function pipelinesOf(written: string): Pipeline[] | undefined {
  const line = written.replaceAll('\\\n', ' ');
  const { commands: statements, errors } = parseScript(line);
  const pipelines: Pipeline[] = [];
  for (const { command, background } of statements) {
    const { commands, operators } = command.type === 'AndOr' ? command : { commands: [command], operators: [] };
    for (const [at, node] of commands.entries()) {
      const [text, isAlternative] = [line.slice(node.pos, node.end), operators[at - 1] === '||'];
      if (isAlternative && IDLE_ALTERNATIVE.test(text)) continue;
      if (isAlternative || background || !isPlain(node)) return undefined;
      const first = node.type === 'Pipeline' ? node.commands[0] : node;
      pipelines.push({ line: text, first: line.slice(node.pos, endOfInput(first) ?? node.end) });
    }
  }
  return errors?.length ? undefined : pipelines;
}

/** Every command in a line, whether or not it would run: in branches, loops, pipes and substitutions too. */
export function commandsIn(line: string, node: SyntaxNode = parseScript(line)): string[] {
  const commands: string[] = [];
  forEachChild(node, (child) => void commands.push(...commandsIn(line, child)));
  return node.type === 'Command' ? [...commands, line.slice(node.pos, node.end)] : commands;
}

/** Whether it holds a variable or another command's output. */
export function hasExpansion(text: string): boolean {
  return /[`$]/.test(text.replace(/"(?:[^"\\]|\\.)*"|'[^']*'/g, (quoted) => (quoted[0] === "'" ? '' : quoted)));
}

/** The words of a plain command as a shell would pass them; undefined when it takes a shell to tell. */
export function wordsOf(text: string, context: CommandContext): string[] | undefined {
  const { root, hasFiles, platform = process.platform } = context;
  if (hasExpansion(text) || parseScript(text).commands.length > 1) return undefined;
  const words: string[] = [];
  const escaped = platform === 'win32' ? text.replace(/\\(?!")/g, '\0') : text;
  const restored = (word: string): string => word.replaceAll('\0', '\\');
  for (const token of parse(escaped)) {
    if (typeof token === 'string') words.push(restored(token));
    else if ('pattern' in token) {
      // A pattern after a flag is that flag's value, as far as can be told. To sh, `**` is just `*`.
      const isValue = token.pattern.startsWith('-') || VALUE_IS_PATTERN.test(words.at(-1) ?? '');
      const options = { cwd: root, onlyFiles: false, expandDirectories: false };
      // cmd.exe leaves patterns to the program.
      const matches = platform === 'win32' ? [] : globSync(token.pattern.replace(/\*+/g, '*'), options);
      const dot = token.pattern.startsWith('./') ? './' : '';
      const files = matches.sort().map((match) => dot + match);
      if (isValue || !hasFiles) words.push(...(files.length > 0 ? files : [restored(token.pattern)]));
    } else if ('op' in token) return undefined;
  }
  return words;
}

/** The words of a command, with its variables and substitutions filled in by the shell. The command is not run. */
export function expandedWordsOf(text: string, root: string, env: Environment): string[] | undefined {
  const { stdout, status } = spawnSync('sh', ['-c', `printf '%s\\0' ${text}`], {
    cwd: root,
    env: { ...process.env, ...scriptEnvironment(env, root) },
    encoding: 'utf8',
    stdio: ['ignore', 'pipe', 'ignore'],
  });
  return status === 0 ? stdout.split('\0').slice(0, -1) : undefined;
}

/** The words that run a line as a package manager would. */
export function plainShell(line: string, platform = process.platform): string[] {
  return platform === 'win32' ? ['cmd', '/d', '/s', '/c', line] : ['sh', '-c', line];
}

/** The same, so that more arguments can follow. A line that ends a construct, as `fi` does, can take none. */
export function scriptShell(line: string, platform = process.platform): string[] {
  if (platform === 'win32') return plainShell(line, platform);
  return [
    ...plainShell(/(;\s*(fi|done|esac|\})|(?<!\$\(.*)\))\s*$/.test(line) ? line : `${line} "$@"`, platform),
    'sh',
  ];
}
