// Reads as much of a shell line as it takes to find a runner's call in it.

import { spawnSync } from 'node:child_process';
import { parse } from 'shell-quote';
import { globSync } from 'tinyglobby';
import { scriptEnvironment } from '../ecosystems/registry.js';
import type { Environment } from '../text/shell.js';

/** One command of a line, and the operator that follows it. */
export interface Piece {
  text: string;
  operator: '&&' | '||' | ';' | '|' | '&' | '';
}

export interface CommandContext {
  root: string;
  /** The user has named the test files, so the command's own patterns give way. */
  hasFiles: boolean;
  /** Package managers run scripts with cmd.exe on Windows, where a backslash separates folders. */
  platform?: NodeJS.Platform;
}

const TOKEN = /'[^']*'|"(?:[^"\\]|\\.)*"|`[^`]*`|\\.|[<>]&|&>|&&|\|\||./gs;
const OPERATORS = ['&&', '||', ';', '|', '&', '\n'];
const REDIRECTION = /(?:\s+(?:\d?>>?|&>)\s*(?:&\d|[^\s'"]+))+\s*$/;
const VALUE_IS_PATTERN = /^--?(ignore|exclude|grep|g|t|r|require|file)$/;

/** Splits at the operators that are outside quotes and parentheses. */
export function splitLine(line: string): Piece[] {
  const pieces: Piece[] = [];
  let [text, depth] = ['', 0];
  for (const token of line.replaceAll('\\\n', ' ').match(TOKEN) ?? []) {
    depth += Number(token === '(') - Number(token === ')');
    if (depth > 0 || !OPERATORS.includes(token)) text += token;
    else if (text.trim()) {
      pieces.push({ text: text.trim(), operator: token === '\n' ? ';' : (token as Piece['operator']) });
      text = '';
    }
  }
  return text.trim() ? [...pieces, { text: text.trim(), operator: '' }] : pieces;
}

export const withoutRedirection = (text: string): string => text.replace(REDIRECTION, '');

/** Whether it holds a variable or another command's output. */
export function hasExpansion(text: string): boolean {
  return /[`$]/.test(text.replace(/"(?:[^"\\]|\\.)*"|'[^']*'/g, (quoted) => (quoted[0] === "'" ? '' : quoted)));
}

/** The words of a plain command as a shell would pass them; undefined when it takes a shell to tell. */
export function wordsOf(text: string, context: CommandContext): string[] | undefined {
  const { root, hasFiles, platform = process.platform } = context;
  if (hasExpansion(text) || splitLine(text).length > 1) return undefined;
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
  const endsConstruct = /(;\s*(fi|done|esac|\})|(?<!\$\(.*)\))\s*$/.test(line);
  return [...plainShell(endsConstruct ? line : `${line} "$@"`, platform), 'sh'];
}
