// Each test file has a context of its own, but shares Node's modules, timers and handles with the process around it.
import channels from 'node:diagnostics_channel';
import fs from 'node:fs';
import timers from 'node:timers';
import { types } from 'node:util';

const { fstatSync, readdirSync } = fs;
const { clearTimeout, setTimeout } = timers;
const SHARED_MODULES = `assert child_process crypto dns dns/promises events fs fs/promises http https module net os path
  readline stream timers timers/promises tls url util zlib`.split(/\s+/);
/** Jest's environments hand these on as they are. */
const SHARED_GLOBALS = `AbortController AbortSignal Buffer EventTarget TextDecoder TextEncoder URL URLSearchParams
  crypto performance`.split(/\s+/);
/** Standard streams are pipes, and the timers that are left are the runner's. */
const HARMLESS_RESOURCE = /^(PipeWrap|TTYWrap|Timeout)$/;
/** For what is closing already. */
const SETTLING_MS = [0, 5, 20, 50];

type Properties = Map<string | symbol, PropertyDescriptor | undefined>;

const isObject = (value: unknown): value is object => Object(value) === value;

/** Made in another context than this one. A proxy does not tell, and is taken to be. */
function isForeign(value: unknown): boolean {
  return isObject(value) && (types.isProxy(value) || !(value instanceof Object) || '_isMockFunction' in value);
}

function propertiesOf(owner: object): Properties {
  return new Map(Reflect.ownKeys(owner).map((key) => [key, Reflect.getOwnPropertyDescriptor(owner, key)]));
}

function sharedObjects(): object[] {
  const tops: unknown[] = [
    ...SHARED_MODULES.map((name) => require(`node:${name}`)),
    ...SHARED_GLOBALS.map((name) => Reflect.get(globalThis, name)),
    process.stdout,
    process.stderr,
  ];
  const members = tops.filter(isObject).flatMap((top) => [...propertiesOf(top).values()].map((one) => one?.value));
  const classes = [...tops, ...members].filter((one) => typeof one === 'function' && /^[A-Z]/.test(one.name));
  return [...new Set([...tops, ...classes, ...classes.map(({ prototype }) => prototype)])].filter(isObject);
}

/** What a tool of this context has patched stays: its module is not loaded again, so it would not patch again. */
function isOfTests(key: string | symbol, before?: PropertyDescriptor, now?: PropertyDescriptor): boolean {
  const [old, held]: unknown[] = [before, now].map((one) => one?.get ?? one?.value);
  if (Object.is(old, held)) return false;
  if (isObject(held)) return isForeign(held);
  return typeof old === 'function' || (typeof key === 'string' && !key.startsWith('_'));
}

/** Also those that do not keep the process alive. Windows has no such list. */
function openSockets(): string[] {
  const isSocket = (descriptor: string): boolean => {
    try {
      return fstatSync(Number(descriptor)).isSocket();
    } catch {
      // It was the descriptor of the listing.
      return false;
    }
  };
  return process.platform === 'win32' ? [] : readdirSync('/dev/fd').filter(isSocket);
}

/** Puts back what the tests of a job leave outside their contexts, and tells when that cannot be done. */
export class Leftovers {
  private readonly timers = new Set<NodeJS.Timeout>();
  private readonly children = new Set<{ pid?: number; exitCode: number | null; signalCode: string | null }>();
  private shared = new Map<object, Properties>();
  private folder = '';

  constructor() {
    channels.subscribe('child_process', (message) => this.children.add(Reflect.get(message as object, 'process')));
    for (const name of ['setTimeout', 'setInterval'] as const) this.noteTimersOf(name);
  }

  /** Call it before each job. */
  mark(): void {
    this.folder = process.cwd();
    this.shared = new Map(sharedObjects().map((owner) => [owner, propertiesOf(owner)]));
  }

  /** Resolves to whether nothing is left. */
  async clear(): Promise<boolean> {
    const isRestored = [...this.shared].map(([owner, before]) => restore(owner, before)).every(Boolean);
    process.chdir(this.folder);
    for (const milliseconds of isRestored ? SETTLING_MS : []) {
      this.clearTimers();
      await new Promise((resolve) => setTimeout(resolve, milliseconds));
      if (this.timers.size === 0 && this.isIdle()) return true;
    }
    return false;
  }

  private clearTimers(): void {
    for (const timer of this.timers) clearTimeout(timer);
    this.timers.clear();
  }

  private isIdle(): boolean {
    for (const child of this.children)
      if (child.pid === undefined || (child.exitCode ?? child.signalCode) !== null) this.children.delete(child);
    return (
      this.children.size === 0 &&
      process.getActiveResourcesInfo().every((type) => HARMLESS_RESOURCE.test(type)) &&
      openSockets().every((descriptor) => Number(descriptor) <= 2)
    );
  }

  /** An async hook would see timers too, but it puts properties on each promise, which tests then compare. */
  private noteTimersOf(name: 'setTimeout' | 'setInterval'): void {
    const real = timers[name];
    const noting = (...args: unknown[]): NodeJS.Timeout => {
      const timer = Reflect.apply(real, undefined, args) as NodeJS.Timeout;
      if (isForeign(args[0])) this.timers.add(timer);
      return timer;
    };
    for (const [key, property] of propertiesOf(real)) Reflect.defineProperty(noting, key, property ?? {});
    for (const owner of [timers, globalThis]) if (owner[name] === real) Reflect.set(owner, name, noting);
  }
}

function restore(owner: object, before: Properties): boolean {
  const now = propertiesOf(owner);
  return [...new Set([...before.keys(), ...now.keys()])]
    .filter((key) => isOfTests(key, before.get(key), now.get(key)))
    .map((key) => {
      const property = before.get(key);
      return property ? Reflect.defineProperty(owner, key, property) : Reflect.deleteProperty(owner, key);
    })
    .every(Boolean);
}
