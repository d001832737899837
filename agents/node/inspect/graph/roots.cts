// Where the walk starts: the built-ins, the global object, and the exports of the modules.
import { performance } from 'node:perf_hooks';
import { clockMembers } from '../kinds/clock.cjs';
import { packageOf } from '../project.cjs';
import { builtinOwners, isBookkeeping, isRunnerGlobal } from '../shared-objects.cjs';
import type { TestRuntime } from '../test-runtime.cjs';
import { classOf, isInspectable, isObject, mainGlobal, ownValue } from '../values/members.cjs';
import { hasMembers } from '../values/render.cjs';
import { type Name, type Root, TURN } from './facet.cjs';
import { nameInSource, usualNameOf } from './module-names.cjs';

/** What Mocha keeps in the `this` of tests and hooks. */
const OF_CONTEXT = /^(_runnable|test|currentTest)$/;
/** The environment and the exit code have kinds of their own, and the others connect the process to its runner. */
const OF_PROCESS = /^(env|exitCode|stdin|channel)$/;

const shared = (key: string, value: object, kind: string, skips?: Root['skips'], text = key): Root => ({
  key,
  value,
  name: { text, kind, distance: 0 },
  turn: TURN.own,
  skips,
});

export function sharedRoots(runtime: TestRuntime): Root[] {
  const { global, process } = runtime;
  const ofClock = clockMembers(runtime);
  const isClock = (object: object, member: unknown): boolean =>
    ofClock.some(({ owner, key }) => owner === object && key === member);
  const owners = builtinOwners(runtime, true).set('performance', performance);
  const builtins = [...owners].map(([label, owner]) =>
    shared(label, owner, 'builtin', (key, value) => {
      if (typeof key === 'symbol') return Symbol.keyFor(key) === undefined && typeof value !== 'function';
      return isBookkeeping(key, value) || isClock(owner, key) || (owner === process && OF_PROCESS.test(key));
    }),
  );
  // Jest hands many members of its own global object on to every file.
  const globals = [...new Set([global, mainGlobal])].map((object, at) =>
    shared(`globalThis ${at}`, object, 'global', (key) => isRunnerGlobal(key) || isClock(object, key), 'globalThis'),
  );
  const matchers = ownValue(ownValue(global, Symbol.for('$$jest-matchers-object')), 'matchers');
  const contexts = runtime.contexts.filter(isInspectable);
  return [
    ...builtins,
    ...globals,
    ...(isInspectable(matchers) ? [shared('expect()', matchers, 'matcher')] : []),
    ...contexts.map((context, at) =>
      shared(`this ${at}`, context, 'variable', (key) => OF_CONTEXT.test(String(key)), 'this'),
    ),
  ];
}

/** Whether each export has a name of its own. Otherwise the module exports a function, a list or an instance. */
function hasSeparateExports(exports: object): boolean {
  return typeof exports !== 'function' && hasMembers(exports) && ['', 'Module'].includes(classOf(exports));
}

/** `packages` are those whose code runs in the stretch. Of the others, only what the project imports is a root. */
export function moduleRoots(runtime: TestRuntime, packages: Set<string>): Root[] {
  return [...runtime.modules(), ...runtime.modulesOf(packages)].flatMap((module): Root[] => {
    const { name, file, exports, own, mocked, loading } = module;
    if (!isObject(exports) || loading || runtime.project.isTestFile(name)) return [];
    const isNear = own || mocked;
    const nameWith = (byDefault: string): Name => ({
      text: hasSeparateExports(exports) ? '' : byDefault,
      home: isNear ? name : packageOf(file),
      byDefault,
      kind: 'export',
      distance: isNear ? 0 : 1,
    });
    const rename = (): Name => nameWith(nameInSource(runtime, module));
    const turn = isNear ? TURN.own : TURN.packages;
    return [{ key: `module ${name}`, value: exports, turn, name: nameWith(usualNameOf(module)), rename }];
  });
}
