// Notices the services that answer the tests over a socket and are no watched database. The counters of the sockets
// tell, also for a client that takes over the handle, as HTTP/2 does.
import channels from 'node:diagnostics_channel';
import type net from 'node:net';
import type { ServiceAddress } from '../../../src/protocol/servers.cjs';
import { isLoopback, isServedHere } from './served-here.cjs';
import { isTapped } from './sockets.cjs';

export class Services {
  private readonly sockets = new Map<net.Socket, { address: ServiceAddress; read: number }>();
  /** The ports and socket files at which this thread has taken a connection. Its server may be unref'd, or gone. */
  private readonly own = new Set<unknown>();

  constructor() {
    channels.subscribe('net.server.socket', (message) => {
      const { socket } = message as { socket: net.Socket & { server?: net.Server } };
      this.own.add(socket.localPort ?? socket.server?.address());
    });
  }

  connecting(socket: net.Socket, address: ServiceAddress): void {
    if (!isServedHere(address)) this.sockets.set(socket, { address, read: 0 });
  }

  /** Those that have answered since the last call. */
  heard(): ServiceAddress[] {
    const heard = new Map<string, ServiceAddress>();
    for (const [socket, known] of this.sockets) {
      const { address, read } = known;
      const isKnown = isTapped(socket) || (isLoopback(address) && this.own.has(address.socket ?? address.port));
      if (isKnown || socket.destroyed) this.sockets.delete(socket);
      // MySQL greets its client before that has shown its protocol.
      if (isKnown || socket.bytesRead <= read || !socket.bytesWritten) continue;
      known.read = socket.bytesRead;
      heard.set(`${address.socket ?? address.host} ${address.port}`, address);
    }
    return [...heard.values()];
  }
}
