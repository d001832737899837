// A secret that the user typed into a command must not reach a report, while the names of tests in it stay whole.

import { isSecretName } from './secret-names.js';
import { MASK, maskSecrets, SHORTEST_SECRET } from './secrets.js';
import type { Command } from './shell.js';

const SHELL_WORD = /(?:'[^']*'|"[^"]*"|\S)+/g;
const ASSIGNMENT = /^([\w-]+)=(.*)$/s;

/** What the user typed: `--cmd`, and the runner's arguments. */
export interface Typed {
  cmd?: string;
  args: string[];
}

function maskWord(word: string): string {
  const [, name, value = ''] = ASSIGNMENT.exec(word) ?? [];
  if (name === undefined || !isSecretName(name)) return maskSecrets(word, []);
  // Short values and paths are switches and stand-ins, which the command needs.
  return value.length < SHORTEST_SECRET || /^["']?\.{0,2}\//.test(value) ? word : `${name}=${MASK}`;
}

/** `TOKEN=$CI_TOKEN` gives nothing away, and works as it is. */
const refersToVariable = (word: string): boolean => word.replace(/'[^']*'/g, '').includes('$');

/** The command without the secrets that came into it from `typed`. */
export function maskTyped({ argv, env }: Command, { cmd = '', args }: Typed): Command {
  const written = (cmd.match(SHELL_WORD) ?? []).filter((word) => !refersToVariable(word));
  const unquoted = written.map((word) => word.replace(/'([^']*)'|"([^"]*)"/g, '$1$2'));
  const secrets = [...written, ...unquoted, ...args]
    .filter((word) => maskWord(word) !== word)
    .sort((left, right) => right.length - left.length);
  const mask = (word: string): string =>
    secrets.reduce((result, secret) => result.replaceAll(secret, () => maskWord(secret)), word);
  const variables = Object.entries(env).map(([name, value]): [string, string] => [
    name,
    cmd.includes(`${name}=`) ? maskWord(`${name}=${value}`).slice(name.length + 1) : value,
  ]);
  return { argv: argv.map(mask), env: Object.fromEntries(variables) };
}
