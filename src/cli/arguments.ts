// Puts the words of the command line in the order that Commander wants, and names the slips that people make.

import { existsSync, statSync } from 'node:fs';
import path from 'node:path';
import type { Command } from 'commander';
import editDistance from 'damerau-levenshtein';
import { anyEcosystemHas } from '../ecosystems/registry.js';
import { UsageError } from '../model/usage-error.js';
import { commandLine, quote } from '../text/shell.js';

const CI_INPUT = /\.(log|txt|xml|zip|out)$|recording.*\.json$/i;

/** Whether a word among the test files is rather one more for `--from`: by its extension, or that of those given. */
export function looksLikeCiInput(word: string, from: string[]): boolean {
  if (anyEcosystemHas('testExtensions', word) || !statSync(word, { throwIfNoEntry: false })?.isFile()) return false;
  return CI_INPUT.test(word) || from.some((file) => file !== '-' && path.extname(file) === path.extname(word));
}

/** Where the first word is that is neither an option nor an option's value; -1 if there is none. */
function firstOperand(words: string[], program: Command): number {
  const options = [program, ...program.commands].flatMap((command) => command.options);
  const takesValue = (word = ''): boolean =>
    options.some((option) => option.required && [option.long, option.short].includes(word));
  return words.findIndex((word, at) => !word.startsWith('-') && !takesValue(words[at - 1]));
}

/** The words with a subcommand moved to the front. Throws where they hold a slip that has an evident remedy. */
export function arrangeWords(words: string[], program: Command): string[] {
  const at = firstOperand(words, program);
  const operand = words[at];
  if (operand === undefined) return words;
  const names = program.commands.map((command) => command.name());
  if (operand === 'record') requireDashes(words.slice(at + 1), program);
  if (names.includes(operand)) return [operand, ...words.toSpliced(at, 1)];
  const isNear = (name: string): boolean => editDistance(operand.toLowerCase(), name).steps <= 1;
  const meant = existsSync(operand) ? undefined : names.find(isNear);
  if (meant) throw new UsageError(`There is no such command or file: ${operand}`, `Did you mean: mtbisect ${meant}`);
  const isMeant = words.some((word) => /^--(from|cmd|runner)\b/.test(word));
  if (CI_INPUT.test(operand) && !isMeant) {
    throw new UsageError(
      `${operand} is no test file.`,
      `To start from a log, a JUnit file or a recording: mtbisect --from ${quote(operand)}`,
    );
  }
  return words;
}

function requireDashes(words: string[], program: Command): void {
  const at = firstOperand(words, program);
  if (at < 0) return;
  const argv = ['mtbisect', 'record', ...words.toSpliced(at, 0, '--')];
  throw new UsageError('record needs `--` before the test command.', `Run: ${commandLine({ argv, env: {} })}`);
}
