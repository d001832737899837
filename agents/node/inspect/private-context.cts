// Tests patch built-ins, and the inspection runs while the patches are in place. So its modules are loaded into a
// context of their own, whose Array, Map and JSON no test can reach, and get copies of Node's modules.
import fs from 'node:fs';
import path from 'node:path';
import vm from 'node:vm';

const { readFileSync } = fs;
const { dirname, resolve } = path;
let context: vm.Context | undefined;
const loaded = new Map<string, { exports: unknown }>();
/** A context's globals are slow to look up, `undefined` among them, so the busiest become constants. */
const LOCALS =
  'const { Array, ArrayBuffer, Boolean, Function, JSON, Map, Math, Number, Object, Reflect, Set, String, Symbol, undefined } = globalThis;';
const COPIED = ['node:fs', 'node:path', 'node:url'];

function requireFrom(folder: string, name: string): unknown {
  if (name.startsWith('.')) return requireInPrivateContext(resolve(folder, name));
  return COPIED.includes(name) ? functionsOf(require(name)) : require(name);
}

function functionsOf(module: object): object {
  const members = Object.entries(Object.getOwnPropertyDescriptors(module));
  return Object.fromEntries(members.map(([name, { value }]) => [name, value]));
}

/** For a process that runs another job: each module is loaded again, without the state of the last. */
export function forgetPrivateModules(): void {
  loaded.clear();
}

export function requireInPrivateContext(file: string): unknown {
  const known = loaded.get(file);
  if (known) return known.exports;
  context ??= vm.createContext();
  const module = { exports: {} };
  loaded.set(file, module);
  const source = `(function (exports, require, __dirname) { 'use strict'; ${LOCALS} ${readFileSync(file, 'utf8')}\n})`;
  const run = vm.runInContext(source, context, { filename: file });
  run(module.exports, (name: string) => requireFrom(dirname(file), name), dirname(file));
  return module.exports;
}
