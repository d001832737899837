import http from 'node:http';
import net from 'node:net';
import { attempt } from '../attempt.cjs';
import type { TestRuntime } from '../test-runtime.cjs';
import type { Kind, State } from './kind.cjs';
import { currentOrigin, intercept, type Origin } from './origin.cjs';

interface Listening {
  origin?: Origin;
  /** Undefined once it has closed. */
  address(): string | undefined;
  close(): void;
}

/** Where `listen` is defined: Bun's HTTP server does not inherit it. */
const PROTOTYPES = [net.Server.prototype, http.Server.prototype].filter((one) => Object.hasOwn(one, 'listen'));

function ofNode(prototype: net.Server, server: net.Server): Listening {
  const address = (): string | undefined => {
    const bound = Reflect.get(prototype, 'listening', server) ? prototype.address.call(server) : null;
    return typeof bound === 'string' ? bound : bound ? `port ${bound.port}` : undefined;
  };
  return { address, close: () => prototype.close.call(server) };
}

function ofBun(server: { port: number; stop(now: boolean): void }): Listening {
  let address: string | undefined = `port ${server.port}`;
  const real = server.stop.bind(server);
  const stop = (now: boolean): void => {
    address = undefined;
    // biome-ignore lint/correctness/noVoidTypeReturn: callers may await what Bun returns.
    return real(now);
  };
  Reflect.defineProperty(server, 'stop', { value: stop, configurable: true, writable: true });
  return { address: () => address, close: () => stop(true) };
}

/** The servers that began to listen during the stretch, and still do. */
export function servers(runtime: TestRuntime): Kind {
  const started: Listening[] = [];
  const note = (make: () => Listening): void =>
    void attempt('noting a server', () => started.push({ ...make(), origin: currentOrigin(runtime) }));
  const stops = PROTOTYPES.map((prototype) =>
    intercept(prototype, 'listen', (server) => note(() => ofNode(prototype, server as net.Server))),
  );
  const bun = runtime.global.Bun as object | undefined;
  if (bun) stops.push(intercept(bun, 'serve', (_, server) => note(() => ofBun(server as never))));
  const capture = (): State[] =>
    started.flatMap(({ origin, address, close }, key) => {
      const bound = address();
      const label = `server on ${bound}${origin ? `, started in ${origin.at.file}:${origin.at.line}` : ''}`;
      return bound ? { key: String(key), label, text: 'listening', origin: origin?.test, remove: close } : [];
    });
  const close = (): void => {
    for (const stop of stops) stop();
  };
  return { name: 'server', capture, close };
}
