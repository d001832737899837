// Finds the loads that keep the tests from real data: by the variables that each has set in the first run, and by its text.
import { statSync } from 'node:fs';
import path from 'node:path';
import type { Guard } from '../../model/guard.js';
import type { RunHistory } from '../../model/run-history.js';
import { looksLikeTest } from '../../project/test-files.js';
import { ancestors, isWithin, relativePath } from '../../system/paths.js';
import { importsIn, redirectingLine } from './set-up-source.js';
import { linesOf } from './source-lines.js';

const ENDINGS = ['', '.js', '.ts', '.cjs', '.mjs', '.rb', '.py', '/index.js', '/index.ts'];

function memoised<Value>(compute: (key: string) => Value): (key: string) => Value {
  const known = new Map<string, Value>();
  return (key) => (known.has(key) ? known : known.set(key, compute(key))).get(key) as Value;
}

/** For each file, those whose tests ran after it had loaded into their memory. */
function reachOf({ run: { loads, tests } }: RunHistory, file: string): Set<string> {
  const own = loads.filter((load) => load.file === file || load.brings?.includes(file));
  const since = new Map(own.toReversed().map(({ lane, at }) => [lane, at]));
  const after = [...loads, ...tests.map(({ test, ...moment }) => ({ ...moment, file: test.file }))];
  return new Set(after.flatMap((each) => (each.at >= (since.get(each.lane) ?? Infinity) ? each.file : [])));
}

export function guardsOf(history: RunHistory, root: string): Guard[] {
  const { files, brought, run } = history;
  if (!history.sharesMemory || files.length < 2) return [];
  const textOf = memoised((file) => linesOf(root, file).join('\n'));
  const importsOf = memoised((file) => importsIn(textOf(file)));
  const lineIn = memoised((file) => redirectingLine(textOf(file)));
  const exists = memoised((file) => statSync(file, { throwIfNoEntry: false })?.isFile());
  const helpersOf = memoised((file) => {
    const folders = ancestors(path.dirname(path.resolve(root, file))).filter((folder) => isWithin(folder, root));
    const found = importsOf(file).flatMap((name) => {
      const bases = (name.startsWith('.') ? folders.slice(0, 1) : folders).map((folder) => path.resolve(folder, name));
      return bases.flatMap((base) => ENDINGS.map((ending) => base + ending)).find(exists) ?? [];
    });
    return found.map((helper) => relativePath(root, helper)).filter(looksLikeTest);
  });
  /** The files of the tests' own that load with this one, and itself. */
  const setUpOf = memoised((file) => {
    const all = new Set([file, ...(brought.get(file) ?? [])]);
    for (const each of all) for (const helper of helpersOf(each)) all.add(helper);
    return all;
  });

  const guards = new Map<string, Guard>();
  const add = (reason: string, source: string, carries: (file: string) => boolean): void => {
    if (guards.has(reason)) return;
    const carriers = files.filter(carries);
    const file = brought.has(source) && !files.includes(source) ? source : (carriers[0] ?? source);
    guards.set(reason, { file, reason, carriers: new Set([file, ...carriers]), protects: reachOf(history, file) });
  };
  for (const { file, redirects = [] } of run.loads) {
    for (const name of redirects) {
      const writer = [...setUpOf(file)].find((each) => textOf(each).includes(name === 'cwd' ? 'chdir' : name));
      // Where no text shows who has set it, a file with the same imports does so too.
      const carries = (other: string): boolean =>
        writer ? setUpOf(other).has(writer) : importsOf(file).every((each) => importsOf(other).includes(each));
      const isFirst = (other: string): boolean => files.indexOf(other) >= files.indexOf(file) && carries(other);
      add(`${name === 'cwd' ? 'the working directory' : name} in ${writer ?? file}`, writer ?? file, isFirst);
    }
  }
  for (const source of new Set(files.flatMap((file) => [...setUpOf(file)]))) {
    const line = lineIn(source);
    const isKnown = [...guards.keys()].some((reason) => reason.endsWith(` in ${source}`));
    if (line && !isKnown) add(`${source}:${line}`, source, (file) => setUpOf(file).has(source));
  }
  return [...guards.values()];
}
