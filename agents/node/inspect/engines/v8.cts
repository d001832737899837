import fs from 'node:fs';
import path from 'node:path';
import { attempt } from '../attempt.cjs';
import type { Slot } from '../kinds/kind.cjs';
import type { Site } from '../project.cjs';
import type { NamedModule, TestRuntime } from '../test-runtime.cjs';
import { ABSENT, descriptorOf, inheritedValue, isInspectable, isMock, keysOf, sourceOf } from '../values/members.cjs';
import { hasMembers } from '../values/render.cjs';
import { assignVariable } from './assign.cjs';
import { watchStatements } from './breakpoints.cjs';
import { closuresOf } from './closures.cjs';
import type { Engine, Variable } from './engine.cjs';
import { functionsInHeap } from './heap.cjs';
import { privateFields } from './private-fields.cjs';
import { Scripts } from './scripts.cjs';

const MOST_OBJECTS_SEARCHED = 40;
const DEEPEST_WRAPPER = 8;
const MOST_WRAPPED = 60;
const MOST_MODULES_SEARCHED = 100;
/** Only a file with both a variable and a function can hold state in a closure. */
const MAY_HIDE_STATE = [/\b(let|var|const)\b/, /=>|\bfunction\b/];
/** What wrappers call the function that they wrap. */
const WRAPPED = /^(fn|handler|test|callback|cb|hook|body)$|Fn$/;

/** A function, and the module that it is expected to be from. */
interface Holder {
  code: unknown;
  home: string | undefined;
}

/** One function shows all the variables of the scopes around it; more of them show those of inner closures too. */
function functionsPerModule(modules: number): number {
  if (modules <= 100) return 10;
  return modules <= 400 ? 3 : 1;
}

/** The functions among a module's exports, the nearest first. Classes come last: they are awkward to pause in. */
function functionsIn(exports: unknown, most: number): unknown[] {
  const found = new Set<unknown>();
  const classes: unknown[] = [];
  const queue = [exports];
  for (const value of queue) {
    if (found.size >= most) break;
    if (!hasMembers(value)) continue;
    if (typeof value === 'function' && /^class\b/.test(sourceOf(value))) classes.push(value);
    else if (typeof value === 'function') found.add(value);
    if (queue.length > MOST_OBJECTS_SEARCHED) continue;
    for (const key of keysOf(value).slice(0, MOST_OBJECTS_SEARCHED)) {
      const { get, value: member } = descriptorOf(value, key) ?? {};
      if (isInspectable(get ?? member) && !queue.includes(get ?? member)) queue.push(get ?? member);
    }
    const prototype = typeof value === 'object' && Object.getPrototypeOf(value);
    if (isInspectable(prototype) && Object.getPrototypeOf(prototype)) queue.push(prototype);
  }
  return [...found, ...classes].slice(0, most);
}

/** Reads variables from the scopes of functions, and writes and follows them with the debugger. */
export class V8Engine implements Engine {
  private known: Scripts | undefined;
  private readonly files = new Map<string, string | undefined>();
  private unwrapped: { from: unknown[]; code: unknown[] } | undefined;
  /** What the heap had for each module, while the module has these exports. */
  private readonly foundInHeap = new Map<string, { exports: unknown; code: unknown }>();
  private paused = false;

  constructor(private readonly runtime: TestRuntime) {}

  private get scripts(): Scripts {
    this.known ??= new Scripts(this.runtime.project);
    return this.known;
  }

  variables(modules: NamedModule[]): Variable[] {
    const most = functionsPerModule(modules.length);
    const holders = [
      ...this.victimCode().map((code) => ({ code, home: undefined })),
      ...modules.flatMap(({ name, exports }) => functionsIn(exports, most).map((code) => ({ code, home: name }))),
    ];
    const found = new Map<string, Variable>();
    const covered = this.collect(holders, found);
    const hidden = modules.filter(({ name }) => !covered.has(name) && !this.runtime.project.isTestFile(name));
    attempt('searching the heap for variables', () =>
      this.collect(this.searchHeap(hidden.slice(0, MOST_MODULES_SEARCHED)), found),
    );
    return [...found.values()];
  }

  /** Adds the variables that these functions close over, and gives the files that they were in. */
  private collect(holders: Holder[], found: Map<string, Variable>): Set<string> {
    const covered = new Set<string>();
    const closures = closuresOf(holders.map(({ code }) => code));
    holders.forEach(({ code, home }, at) => {
      const { scriptId = '', scopes = [] } = closures[at] ?? {};
      const file = scriptId && this.fileOf(code, scriptId, home ? [home] : this.runtime.project.testFiles);
      if (!file || (home ?? file) !== file) return;
      covered.add(file);
      for (const scope of scopes) {
        for (const name of Object.keys(scope)) {
          const key = `${file}\n${name}`;
          if (!found.has(key)) found.set(key, { file, name, value: scope[name], slot: this.slotOf(code, name) });
        }
      }
    });
    return covered;
  }

  /**
   * Finds a function of each module in the heap. That is slow, so while paused at a statement only earlier results are
   * used.
   */
  private searchHeap(modules: NamedModule[]): Holder[] {
    const isKnown = ({ name, exports }: NamedModule): boolean =>
      this.foundInHeap.has(name) && this.foundInHeap.get(name)?.exports === exports;
    const fresh = this.paused ? [] : modules.filter((module) => !isKnown(module));
    const files = fresh
      .map(({ name }) => name)
      .filter((file) => MAY_HIDE_STATE.every((sign) => sign.test(this.textOf(file))));
    const inHeap = files.length > 0 ? functionsInHeap(files, this.scripts, this.runtime.global) : undefined;
    for (const { name, exports } of fresh) this.foundInHeap.set(name, { exports, code: inHeap?.get(name) });
    return modules
      .filter(isKnown)
      .map(({ name }) => ({ code: this.foundInHeap.get(name)?.code, home: name }))
      .filter(({ code }) => code);
  }

  private textOf(file: string): string {
    const absolute = path.join(this.runtime.project.root, file);
    // A virtual or mocked module has no file.
    if (!fs.existsSync(absolute)) return '';
    return attempt('reading a module', () => fs.readFileSync(absolute, 'utf8')) ?? '';
  }

  closure(code: unknown): Record<string, unknown> {
    const { scopes = [] } =
      (typeof code === 'function' && attempt('reading a closure', () => closuresOf([code])[0])) || {};
    // The last is the scope of the whole module.
    return (scopes.length > 1 && scopes[0]) || {};
  }

  /** Only for the project's classes: the private fields of Node's and of packages' classes change in normal use. */
  privateFields(owner: object): Map<string, Slot> {
    const type = typeof owner === 'function' ? owner : inheritedValue(owner, 'constructor');
    return this.scripts.fileOf(closuresOf([type])[0]?.scriptId ?? '') ? privateFields(owner) : new Map();
  }

  watch(onStatement: (site: Site | undefined) => void, naming?: string[]): () => void {
    const whilePaused = (site: Site | undefined): void => {
      this.paused = true;
      attempt('following a statement', () => onStatement(site));
      this.paused = false;
    };
    return watchStatements(this.scripts, this.runtime.project, whilePaused, naming);
  }

  /** Runners wrap the functions that they are given, so the project's own are sought in the wrappers' closures. */
  private victimCode(): unknown[] {
    const from = this.runtime.victimCode;
    if (this.unwrapped?.from === from) return this.unwrapped.code;
    const { testFiles } = this.runtime.project;
    const code: unknown[] = [];
    const seen = new Set<unknown>();
    const isNew = (value: unknown): boolean =>
      typeof value === 'function' &&
      isInspectable(value) &&
      !isMock(value) &&
      !seen.has(value) &&
      Boolean(seen.add(value));
    let level = Array.from(from).filter(isNew);
    for (let depth = 0; depth < DEEPEST_WRAPPER && level.length > 0; depth += 1) {
      const closures = closuresOf(level);
      const own = closures.map((closure, at) => closure && this.fileOf(level[at], closure.scriptId, testFiles));
      code.push(...level.filter((_, at) => own[at]));
      const inner = closures.flatMap((closure, at) => (closure && !own[at] ? closure.scopes.slice(0, -1) : []));
      level = inner
        .flatMap((scope) => Object.entries(scope))
        .flatMap(([name, value]) => (WRAPPED.test(name) && isNew(value) ? [value] : []))
        .slice(0, MOST_WRAPPED);
    }
    this.unwrapped = { from, code };
    return code;
  }

  /**
   * The file of a function. Starting the debugger is slow, so it is avoided when exactly one of the likely files
   * contains the function's source.
   */
  private fileOf(code: unknown, scriptId: string, likely: string[]): string | undefined {
    if (!this.files.has(scriptId)) {
      const holdsIt = (file: string): boolean => this.textOf(file).includes(sourceOf(code));
      const [only, another] = this.known ? [] : likely.filter(holdsIt);
      this.files.set(scriptId, only && !another ? only : this.scripts.fileOf(scriptId));
    }
    return this.files.get(scriptId);
  }

  private slotOf(holder: unknown, name: string): Slot {
    return {
      read() {
        const scope = closuresOf([holder])[0]?.scopes.find((variables) => name in variables);
        return scope ? scope[name] : ABSENT;
      },
      write: (value) => value !== ABSENT && assignVariable(holder, name, value),
    };
  }
}
