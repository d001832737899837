// What all VM contexts of a process share: `process`, Node's modules, and the globals that are handed into each.
import { builtinModules } from 'node:module';
import process from 'node:process';
import { types } from 'node:util';

type Key = string | symbol;
type Members = Map<Key, PropertyDescriptor>;

/** Internal, deprecated or experimental, or with an effect as they load. */
const UNLOADED = /^(_|node:|(sys|punycode|constants|wasi|domain|repl|trace_events|cluster|inspector.*)$)/;
/** From the roots: a module's class, and its prototype. */
const LEVELS = 2;
/** Node's private counters and lists change by themselves. */
const isBookkeeping = (key: Key, { value }: PropertyDescriptor): boolean =>
  typeof value !== 'function' && (typeof key === 'symbol' || key.startsWith('_'));

function membersOf(owner: object): Members {
  const members: Members = new Map();
  for (const key of Reflect.ownKeys(owner)) {
    const member = Reflect.getOwnPropertyDescriptor(owner, key);
    if (member) members.set(key, member);
  }
  return members;
}

function restoreMembers(owner: object, before: Members): boolean {
  let isRestored = true;
  const now = membersOf(owner);
  for (const [key, member] of now) {
    if (before.has(key)) continue;
    // Libraries keep their singletons under symbols. Node's own cannot be removed.
    if (typeof key === 'symbol' ? !member.configurable : isBookkeeping(key, member)) continue;
    isRestored = Reflect.deleteProperty(owner, key) && isRestored;
  }
  for (const [key, member] of before) {
    const { value, get } = now.get(key) ?? {};
    if ((now.has(key) && Object.is(value, member.value) && get === member.get) || isBookkeeping(key, member)) continue;
    isRestored = Reflect.defineProperty(owner, key, member) && isRestored;
  }
  return isRestored;
}

function noteVariables(): () => void {
  const { env } = process;
  const before = { ...env };
  return () => {
    for (const name of Object.keys(env)) if (!(name in before)) delete env[name];
    for (const [name, value] of Object.entries(before)) if (env[name] !== value) env[name] = value;
  };
}

function noteListeners(emitter: NodeJS.EventEmitter): () => boolean {
  const listeners = (): [Key, unknown][] =>
    emitter.eventNames().flatMap((event) => emitter.listeners(event).map((one): [Key, unknown] => [event, one]));
  const before = listeners();
  return () => {
    for (const [event, listener] of listeners())
      if (!before.some(([name, one]) => name === event && one === listener))
        emitter.removeListener(event, listener as () => void);
    return listeners().length === before.length;
  };
}

export class SharedState {
  private readonly owners = new Map<object, Members>();

  constructor() {
    const modules: unknown[] = builtinModules.filter((name) => !UNLOADED.test(name)).map((name) => require(name));
    // Node loads many of its globals as they are first read.
    const globals = Object.getOwnPropertyNames(globalThis)
      .filter((name) => !name.endsWith('Storage'))
      .map((name) => Reflect.get(globalThis, name));
    const agents = [require('node:http').globalAgent, require('node:https').globalAgent];
    let level = [...modules, ...globals, ...agents, process.stdout, process.stderr];
    for (let depth = 0; depth <= LEVELS; depth += 1) level = level.flatMap((one) => this.add(one));
  }

  /** Call it before a context's tests load. What it returns puts all back, and tells whether that has worked. */
  note(): () => boolean {
    const [folder, argv, restoreVariables] = [process.cwd(), [...process.argv], noteVariables()];
    const listeners = [process, process.stdout, process.stderr].map(noteListeners);
    return () => {
      const results = [...this.owners].map(([owner, before]) => restoreMembers(owner, before));
      restoreVariables();
      process.argv.splice(0, Infinity, ...argv);
      process.exitCode = undefined;
      return [...results, ...listeners.map((restore) => restore())].every(Boolean) && process.cwd() === folder;
    };
  }

  /** Gives what it holds. */
  private add(owner: unknown): unknown[] {
    if (!(owner instanceof Object) || Array.isArray(owner) || types.isProxy(owner)) return [];
    if (owner === process.env || this.owners.has(owner)) return [];
    const members = membersOf(owner);
    // Thousands of plain functions hold nothing.
    if (typeof owner === 'function' && members.size <= 3 && !/^[A-Z]/.test(owner.name)) return [];
    this.owners.set(owner, members);
    return [...members].flatMap(([key, member]) => (isBookkeeping(key, member) ? [] : [member.value]));
  }
}
