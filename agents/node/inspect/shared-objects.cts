// The objects that every test shares without importing anything of the project.
import Module from 'node:module';
import process from 'node:process';
import { attempt } from './attempt.cjs';
import type { TestRuntime } from './test-runtime.cjs';
import { isInspectable, ownValue } from './values/members.cjs';

const GLOBALS =
  `Object Function Array String Number Boolean Symbol BigInt Date RegExp Error Promise Map Set WeakMap Math
  JSON Reflect Intl URL URLSearchParams console Storage Element HTMLElement Node Document EventTarget XMLHttpRequest
  navigator`.split(/\s+/);
const MODULES = 'fs fs/promises path os util events child_process crypto http https net dns module'.split(' ');
/** Node's modules that are internal, or that are a global or another module under a second name. */
const ELSEWHERE = /^(_|(process|console|sys|path\/.*)$)/;
const OF_THIS_PROCESS = new Set(['pid', 'ppid', 'moduleLoadList']);
const loadBuiltin = Module.createRequire(`${__dirname}/`);

/** The globals in which runners, coverage tools and jsdom keep their own data. */
const RUNNER_GLOBAL =
  /^(__(vitest|vite|VITEST|jest|coverage|mtbisect)|\$\$jest|jasmine$|jsApiReporter$|expect$|_(document|globalObject|globalProxy|top|parent|frameElement|length|runScripts|virtualConsole|sessionHistory|currentEvent|resourceLoader|dispatcher|commonForOrigin|currentOriginData)$)/;

const RUNNER_SYMBOL = /jest|vitest|matchers|expect|chai|^nodejs\.|constructor registry|ctor registry/i;

/** Libraries keep their singletons under `Symbol.for`. So do runners, whose data changes with every test. */
export function isRunnerGlobal(key: string | symbol): boolean {
  if (typeof key === 'string') return RUNNER_GLOBAL.test(key);
  const registered = Symbol.keyFor(key);
  return registered === undefined || RUNNER_SYMBOL.test(registered);
}

function isLoaded(name: string): boolean {
  const { moduleLoadList } = process as { moduleLoadList?: string[] };
  return moduleLoadList?.includes(`NativeModule ${name}`) ?? false;
}

const loadedModules = (): string[] => Module.builtinModules.filter((name) => !ELSEWHERE.test(name) && isLoaded(name));

/**
 * The built-ins that tests patch, by label. `thorough` is slower: it loads the most patched of Node's modules, and
 * takes in all others that are loaded.
 */
export function builtinOwners({ global, process: own }: TestRuntime, thorough: boolean): Map<string, object> {
  const owners = new Map<string, object>();
  const add = (label: string, owner: unknown): void => {
    if (!isInspectable(owner)) return;
    owners.set(label, owner);
    const prototype = ownValue(owner, 'prototype');
    if (isInspectable(prototype)) owners.set(`${label}.prototype`, prototype);
  };
  for (const name of GLOBALS) add(name, ownValue(global, name));
  add('process', own);
  for (const name of thorough ? new Set([...MODULES, ...loadedModules()]) : MODULES.filter(isLoaded))
    attempt('loading a built-in module', () => add(name.replace('/', '.'), loadBuiltin(`node:${name}`)));
  if (!thorough) return owners;
  add('require.extensions', ownValue(Module, '_extensions'));
  for (const name of ['stdin', 'stdout', 'stderr'] as const)
    attempt('reading a standard stream', () => add(`process.${name}`, own[name]));
  return owners;
}

/** Private data of a built-in, such as the count of a stream's writes, changes by itself. */
export function isBookkeeping(key: string, value: unknown): boolean {
  return (key.startsWith('_') && typeof value !== 'function') || OF_THIS_PROCESS.has(key);
}

/** What fake timers replace. */
export const TIMERS = ['Timeout', 'Interval', 'Immediate'].flatMap((name) => [`set${name}`, `clear${name}`]);
const FRAMES = ['AnimationFrame', 'IdleCallback'].flatMap((name) => [`request${name}`, `cancel${name}`]);
export const CLOCK_GLOBALS = ['Date', ...TIMERS, ...FRAMES, 'queueMicrotask', 'performance', 'Intl', 'Temporal'];
export const CLOCK_OF_PROCESS = ['hrtime', 'nextTick'];
export const CLOCK_LABEL = 'fake timers';

const CLOCK_MEMBERS = new Set([
  ...CLOCK_GLOBALS.map((key) => `globalThis.${key}`),
  ...CLOCK_OF_PROCESS.map((key) => `process.${key}`),
]);

export function isClockMember(label: string): boolean {
  return CLOCK_MEMBERS.has(label);
}
