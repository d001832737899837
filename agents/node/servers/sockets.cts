// Listens in on the sockets that speak a database's protocol. `net.Socket` is shared with the runners' sandboxes, and
// a TLS socket inherits these methods, which see its plain text.
import { Buffer } from 'node:buffer';
import net from 'node:net';
import type { ServerAddress } from '../../../src/protocol/servers.cjs';
import { type Kind, recognise } from './recognise.cjs';

export type Endpoint = Omit<ServerAddress, 'database'>;
type Target = Omit<Endpoint, 'kind'>;

export interface Tap {
  sending(bytes: Buffer): void;
  received(bytes: Buffer): void;
  /** Has the client take in what was received. */
  deliver(toClient: () => unknown): unknown;
}

type Method = (this: net.Socket, ...args: unknown[]) => unknown;
type Open = (socket: net.Socket, endpoint: Endpoint) => Tap | undefined;

const { apply, getPrototypeOf, defineProperty } = Reflect;
const { isView } = ArrayBuffer;
/** For each socket that was opened from here and has not shown its protocol yet. */
const targets = new WeakMap<object, Target>();
const taps = new WeakMap<object, Tap>();

export const isTapped = (socket: object): boolean => taps.has(socket);

function targetOf([first, second]: unknown[]): Target {
  // `net.connect` hands on its arguments as one list.
  if (Array.isArray(first)) return targetOf(first);
  const plain =
    typeof first === 'string' && Number.isNaN(Number(first)) ? { path: first } : { port: first, host: second };
  const { path, host, port } = (typeof first === 'object' ? first : plain) as Record<string, unknown>;
  if (path && typeof path === 'string') return { socket: path };
  return { host: (typeof host === 'string' && host) || 'localhost', port: Number(port) };
}

function bytesOf(chunk: unknown, encoding?: unknown): Buffer {
  if (isView(chunk)) return Buffer.from(chunk.buffer, chunk.byteOffset, chunk.byteLength);
  if (typeof chunk !== 'string') return Buffer.alloc(0);
  return Buffer.from(chunk, typeof encoding === 'string' ? (encoding as BufferEncoding) : 'utf8');
}

/** A socket with the option `onread` bypasses `push`. */
function tapOwnReader(socket: net.Socket, received: (bytes: Buffer) => void): void {
  const key = Object.getOwnPropertySymbols(socket).find(({ description }) => description === 'kBufferCb');
  const read: unknown = key && Reflect.get(socket, key);
  if (!key || typeof read !== 'function') return;
  Reflect.set(socket, key, (count: number, buffer: Uint8Array) => {
    received(bytesOf(buffer).subarray(0, count));
    return apply(read, socket, [count, buffer]);
  });
}

function wrap(name: string, around: (socket: net.Socket, args: unknown[], real: Method) => unknown): void {
  const { prototype } = net.Socket;
  const own = Object.getOwnPropertyDescriptor(prototype, name)?.value as Method | undefined;
  const inherited = getPrototypeOf(prototype) as Record<string, Method>;
  const value: Method = function (...args) {
    return around(this, args, own ?? (inherited[name] as Method));
  };
  defineProperty(value, 'name', { value: name });
  defineProperty(prototype, name, { value, writable: true, configurable: true, enumerable: true });
}

/** Nothing that `open` or a tap throws reaches the client: it goes to `onError`, and the socket is left alone. */
export function tapSockets(
  open: Open,
  connecting: (socket: net.Socket, target: Target) => void,
  onError: (thrown: unknown) => void,
): void {
  const guarded = (socket: net.Socket, action: () => void): void => {
    try {
      action();
    } catch (thrown) {
      taps.delete(socket);
      onError(thrown);
    }
  };
  const received = (socket: net.Socket, bytes: Buffer): void =>
    guarded(socket, () => taps.get(socket)?.received(bytes));
  const greet = (socket: net.Socket, target: Target, kind: Kind | 'undecided' | undefined): void => {
    if (kind === 'undecided') return;
    targets.delete(socket);
    const tap = kind && open(socket, { kind, ...target });
    if (!tap) return;
    taps.set(socket, tap);
    tapOwnReader(socket, (bytes) => received(socket, bytes));
  };
  // A TLS socket that takes over a plain one has that as its parent, which may have written before.
  const upgradable = new WeakMap<object, Target>();
  const inheritTarget = (socket: net.Socket): Target | undefined => {
    const { _parent: parent } = socket as { _parent?: object };
    const target = parent ? upgradable.get(parent) : undefined;
    if (parent) upgradable.delete(parent);
    return target;
  };
  wrap('connect', (socket, args, real) => {
    guarded(socket, () => {
      taps.delete(socket);
      if (!args[0]) return;
      for (const known of [targets, upgradable]) known.set(socket, targetOf(args));
      connecting(socket, targetOf(args));
    });
    return apply(real, socket, args);
  });
  wrap('write', (socket, args, real) => {
    const target = targets.get(socket) ?? inheritTarget(socket);
    if (target || taps.has(socket)) {
      guarded(socket, () => {
        const bytes = bytesOf(args[0], args[1]);
        if (target) greet(socket, target, recognise(bytes));
        taps.get(socket)?.sending(bytes);
      });
    }
    return apply(real, socket, args);
  });
  wrap('push', (socket, args, real) => {
    const tap = taps.get(socket);
    if (!tap) return apply(real, socket, args);
    received(socket, bytesOf(args[0]));
    return tap.deliver(() => apply(real, socket, args));
  });
}
