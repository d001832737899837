import { wordsWithout } from '../../ecosystems/given-options.js';
import { setupSource } from '../../ecosystems/ruby/helpers.js';
import type { Step } from '../../protocol/job.cjs';
import { escapeRegex } from '../../text/regex.js';
import type { Command, Environment } from '../../text/shell.js';
import type { Reproduction } from '../runner.js';
import type { Invocation } from './invocation.js';
import { REPLACED } from './options.js';
import { findSeed } from './seed-search.js';

/** A second attempt may pass, which would make the command green. */
const NO_RETRIES = 'Minitest::Retry.use!(retry_count: 0) if defined?(Minitest::Retry)';

/** Minitest tries a pattern on `Class#method`. Escapes keep it valid where the locale is not UTF-8. */
function filterFor(steps: Step[]): string {
  const escapeWide = (char: string): string => `\\u{${char.codePointAt(0)?.toString(16)}}`;
  const names = steps.map(({ name }) => escapeRegex(name.join('#')).replace(/\P{ASCII}/gu, escapeWide));
  return `/\\A(?:${names.join('|')})\\z/`;
}

function requireStatement(file: string): string {
  return `require "./${file.replace(/["\\#]/g, '\\$&')}"`;
}

/** Parallel tests have no order, unless there is one worker. */
function serialEnvironment(text: string): Environment {
  return {
    ...(/^[^#\n]*(parallelize_me!|minitest\/hell|with: :threads)/m.test(text) && { MT_CPU: '1' }),
    ...(/^[^#\n]*\bparallelize\b/m.test(text) && { PARALLEL_WORKERS: '1' }),
  };
}

/** The commands that load exactly these files and then take Minitest's arguments. */
function loaders({ rails, ruby }: Invocation, files: string[], setup: string): string[][] {
  if (rails) return [[...rails, ...files]];
  const statements = [...files.map(requireStatement), ...(setup.includes('Minitest::Retry') ? [NO_RETRIES] : [])];
  // Minitest's rake task requires autorun by itself, so some projects never do.
  return [statements, [...statements, 'require "minitest/autorun"']].map((program) => [
    ...ruby,
    '-e',
    program.join('; '),
    '--',
  ]);
}

export function* nativeCommands(root: string, invocation: Invocation, reproduction: Reproduction): Iterable<Command> {
  const { files, steps, rehearsedSeed } = reproduction;
  const setup = setupSource(root, files);
  const env = { ...invocation.env, ...serialEnvironment(setup) };
  const kept = wordsWithout(invocation.options, REPLACED);
  const withSeed = (argv: string[], seed: number): Command => ({
    argv: [...argv, '--seed', `${seed}`, '-n', filterFor(steps)],
    env,
  });
  const commands = loaders(invocation, files, setup).map((loader) => [...loader, ...kept]);
  // A rehearsal in a warm process costs no boot, but the command itself may load other classes, and so shuffle otherwise.
  if (commands[0] && rehearsedSeed !== undefined) yield withSeed(commands[0], rehearsedSeed);
  for (const argv of commands) {
    const seed = steps.length > 1 ? findSeed(root, { argv, env }, reproduction) : (reproduction.seed ?? 1);
    if (seed !== undefined && (argv !== commands[0] || seed !== rehearsedSeed)) yield withSeed(argv, seed);
  }
}
