// Which of a script's several calls of a runner is for the files that the user has named.

import { statSync } from 'node:fs';
import path from 'node:path';
import { globSync, isDynamicPattern } from 'tinyglobby';
import { isWithin } from '../system/paths.js';
import { looksLikeTest } from './test-files.js';
import type { RunnerCall } from './test-script.js';

/** The files and folders that a word of a call stands for, as absolute paths. */
function pathsOf(word: string, folder: string): string[] {
  if (word.startsWith('-')) return [];
  if (statSync(path.resolve(folder, word), { throwIfNoEntry: false })) return [path.resolve(folder, word)];
  const ignore = '**/node_modules/**';
  return isDynamicPattern(word) ? globSync(word, { cwd: folder, absolute: true, ignore }).map(path.normalize) : [];
}

/** Those of the files, by their absolute paths, that the call names: itself, by a folder or by a glob. */
function namedBy({ command, folder }: RunnerCall, files: string[]): string[] {
  const paths = command.argv.slice(1).flatMap((word) => pathsOf(word, folder));
  return files.filter((file) => paths.some((named) => isWithin(file, named)));
}

/** A word that follows a flag may be its value, such as a file to load first. */
function namesTests({ command: { argv }, folder }: RunnerCall): boolean {
  const isTests = (named: string): boolean =>
    statSync(named).isDirectory() || looksLikeTest(path.relative(folder, named));
  return argv.some((word, at) => at > 0 && !/^-[^=]*$/.test(argv[at - 1] ?? '') && pathsOf(word, folder).some(isTests));
}

/** The calls that name some of the files; failing those, the calls that leave the files to a config; or else all. */
export function callsFor(calls: RunnerCall[], files: string[]): RunnerCall[] {
  if (calls.length < 2 || files.length === 0) return calls;
  const named = calls.map((call) => namedBy(call, files));
  const isEachNamed = new Set(named.flat()).size === files.length;
  const fitting = calls.filter((call, at) => named[at]?.length || (!isEachNamed && !namesTests(call)));
  return fitting.length > 0 ? fitting : calls;
}

/** The files without those that only another of the calls is for. */
export function filesFor(call: RunnerCall, calls: RunnerCall[], files: string[]): string[] {
  if (calls.length < 2) return files;
  const [own, ofAny] = [namedBy(call, files), new Set(calls.flatMap((other) => namedBy(other, files)))];
  const kept = files.filter((file) => own.includes(file) || (!ofAny.has(file) && own.length === 0));
  const isRestTaken = files.every((file) => ofAny.has(file)) || calls.some((other) => !namesTests(other));
  return kept.length > 0 && isRestTaken ? kept : files;
}
